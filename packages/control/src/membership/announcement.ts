import { VisorError, waitAtMost } from '@taskvisor/base';
import type { Subscription } from 'nats';
import type { Connection } from '../nats/connection.js';
import { meaningOfRefusal } from '../nats/failures.js';
import { subjectKey } from '../nats/subjects.js';
import type { Admission } from './admission.js';
import { VISOR_FEATURES } from './features.js';
import { type ClusterMember, decodeMember, encodeMember } from './member.js';
import { askMember } from './roster.js';

const REPEAT_MS = 5000;
const STORE_WAIT_MS = 2000;
const MAX_CLAIM_ATTEMPTS = 5;

/** Neither method waits long, or fails, when NATS is down. */
export interface Membership {
  /** Stores the member's status now, in place of within seconds. */
  update(): Promise<void>;
  /** Marks the member as left, and stops answering. */
  leave(): Promise<void>;
}

/**
 * Makes a visor a member, and keeps it one until it leaves. `onDisplaced` is told if another visor took the name
 * while this one was frozen or cut off.
 */
export async function announce(
  connection: Connection,
  admission: Admission,
  member: ClusterMember,
  onDisplaced: (error: VisorError) => void,
): Promise<Membership> {
  const { nats, subjects } = connection;
  // A function, since the member's status changes.
  const current = (): ClusterMember => ({ features: VISOR_FEATURES, ...member });
  const record = (): Uint8Array => admission.encode(current());
  if (decodeMember(encodeMember(member)) === undefined) {
    throw new VisorError('BAD_MEMBER', "The node's name, region, labels or address are not valid.");
  }
  const answerOn = (subject: string): Subscription =>
    nats.subscribe(subject, { callback: (error, message) => void (error || message.respond(record())) });

  const ping = answerOn(subjects.ping(subjectKey(member.instance)));
  await claimName(connection, admission, current()).catch((error: VisorError) => {
    ping.unsubscribe();
    throw error;
  });
  const who = answerOn(subjects.who(subjectKey(member.node.name)));
  await connection.call(() => {
    nats.publish(subjects.announcements, record());
    return nats.flush();
  });

  let state: 'idle' | 'repeating' | 'stopped' = 'idle';
  let lastRepeat: Promise<unknown> = Promise.resolve();
  const timer = setInterval(repeat, REPEAT_MS);
  const stopListening = connection.onChange((up) => up && repeat());
  return { update, leave };

  function repeat(): void {
    if (state !== 'idle') return;
    state = 'repeating';
    lastRepeat = claimName(connection, admission, current())
      .then(() => state === 'repeating' && nats.publish(subjects.announcements, record()))
      .catch((error: VisorError) => {
        // Any other failure is an outage, and the next repeat tries again.
        if (error.code !== 'NAME_TAKEN' || state === 'stopped') return;
        stop();
        onDisplaced(error);
      })
      .finally(() => {
        if (state === 'repeating') state = 'idle';
      });
  }

  function update(): Promise<void> {
    const stored = lastRepeat.then(repeat).then(() => lastRepeat);
    return waitAtMost(STORE_WAIT_MS, stored);
  }

  async function leave(): Promise<void> {
    if (state === 'stopped') return;
    state = 'stopped';
    // It answers until it is marked as left, so that there is no moment at which it seems to have crashed.
    if (connection.isUp) {
      const marking = lastRepeat.then(() => markAsLeft(connection, admission, current()));
      await waitAtMost(STORE_WAIT_MS, marking);
    }
    stop();
  }

  function stop(): void {
    state = 'stopped';
    clearInterval(timer);
    stopListening();
    ping.unsubscribe();
    who.unsubscribe();
  }
}

/** Marks the member's entry as left, unless another visor has the name by now, and tells the masters. */
async function markAsLeft(connection: Connection, admission: Admission, member: ClusterMember): Promise<void> {
  const { nats, subjects, jetStream } = connection;
  const subject = subjects.roster(subjectKey(member.node.name));
  const last = await connection.readLast(subjects.rosterStream, subject);
  if (last === undefined || admission.decode(last.data)?.instance !== member.instance) return;
  // A released master does not know `left`. `draining` at least keeps it from sending work.
  const record = admission.encode({ ...member, status: { ...member.status, draining: true }, left: true });
  await jetStream.publish(subject, record, { expect: { lastSubjectSequence: last.sequence } });
  nats.publish(subjects.announcements, record);
  await nats.flush();
}

/** Writes the member to the roster, unless a live visor has the name. Of two that start together, one wins. */
async function claimName(connection: Connection, admission: Admission, member: ClusterMember): Promise<void> {
  const { subjects, jetStream } = connection;
  const subject = subjects.roster(subjectKey(member.node.name));
  for (let attempt = 1; ; attempt++) {
    const last = await connection.readLast(subjects.rosterStream, subject);
    const holder = last && admission.decode(last.data);
    const isOther = holder !== undefined && holder.instance !== member.instance;
    if (isOther && (await askMember(connection, admission, subjects.ping(subjectKey(holder.instance))))) {
      throw new VisorError(
        'NAME_TAKEN',
        `The cluster already has a running node named "${member.node.name}", at ${holder.host}. ` +
          'Give this one another name with --name.',
      );
    }
    const expect = { lastSubjectSequence: last?.sequence ?? 0 };
    try {
      await connection.call(() => jetStream.publish(subject, admission.encode(member), { expect }));
      return;
    } catch (error) {
      const lostRace = meaningOfRefusal(error) === 'conflict';
      if (!lostRace || attempt === MAX_CLAIM_ATTEMPTS) throw error;
    }
  }
}
