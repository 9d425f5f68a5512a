import type { Connection } from '../nats/connection.js';
import { purgeSubject } from '../nats/subject-purge.js';
import { subjectKey } from '../nats/subjects.js';
import type { Admission } from './admission.js';
import { hasFeature } from './features.js';
import type { ClusterMember } from './member.js';
import { compareNames } from './name-order.js';
import type { SilentMember } from './silent-member.js';

/** Only a frozen or cut-off visor costs this wait: NATS answers at once for one whose connection has closed. */
const ANSWER_TIMEOUT_MS = 2000;
/** For how long a visor is listed that may have been stopped on purpose, or whose token no longer counts. */
const DOUBT_MS = 3_600_000;

/** Who is there, and who should be. Both by name. */
export interface Roster {
  live: ClusterMember[];
  silent: SilentMember[];
}

interface Answer {
  key: string;
  answer: ClusterMember | 'absent' | 'silent' | undefined;
}

/** The visors that are alive now, by name. */
export async function listMembers(connection: Connection, admission: Admission): Promise<ClusterMember[]> {
  return (await askAll(connection, admission))
    .flatMap(({ answer }) => (typeof answer === 'object' ? [answer] : []))
    .sort(byName);
}

/** The same, and what the roster holds of those that did not answer. */
export async function readRoster(connection: Connection, admission: Admission): Promise<Roster> {
  const { subjects } = connection;
  const roster: Roster = { live: [], silent: [] };
  async function place({ key, answer }: Answer): Promise<unknown> {
    if (typeof answer !== 'string') return answer && roster.live.push(answer);
    const { member, timeMs: lastSeenMs } = await readEntry(connection, admission, key);
    if (member === undefined || member.left) return;
    if (answer === 'silent') return roster.silent.push({ member, lastSeenMs, kind: 'unresponsive' });
    // A visor that is starting has its entry a moment before it answers to its name.
    const starting = await askMember(connection, admission, subjects.ping(subjectKey(member.instance)));
    if (starting?.node.name === member.node.name) return roster.live.push(starting);
    return roster.silent.push({
      member,
      lastSeenMs,
      kind: hasFeature(member, 'farewell') ? 'disconnected' : 'vanished',
    });
  }
  await Promise.all((await askAll(connection, admission)).map(place));
  roster.live.sort(byName);
  roster.silent.sort((a, b) => byName(a.member, b.member));
  return roster;
}

/** The names on the roster, whether or not their visors answer. */
export async function rosterNames(connection: Connection): Promise<string[]> {
  return (await rosterKeys(connection)).map((key) => Buffer.from(key, 'base64url').toString());
}

/** Takes a name off the roster. A visor that is alive puts it back within seconds. */
export function forgetMember(connection: Connection, name: string): Promise<void> {
  return purge(connection, subjectKey(name));
}

/** Removes the entries of visors that are no longer expected, since every listing would go on asking for them. */
export async function sweepRoster(connection: Connection, admission: Admission, nowMs: number): Promise<void> {
  for (const { key, answer } of await askAll(connection, admission)) {
    if (answer !== 'absent') continue;
    const { member, sequence, timeMs } = await readEntry(connection, admission, key);
    const isDoubtful = member === undefined || !hasFeature(member, 'farewell');
    const isOver = member?.left || (isDoubtful && nowMs - timeMs > DOUBT_MS);
    // Only that very entry, since the visor may be starting again.
    if (isOver && sequence > 0) await purge(connection, key, sequence + 1);
  }
}

/** Tells of every announcement, until the returned function is called. */
export function watchMembers(
  { nats, subjects }: Connection,
  admission: Admission,
  onMember: (member: ClusterMember) => void,
): () => void {
  const subscription = nats.subscribe(subjects.announcements, {
    callback(error, message) {
      const member = error ? undefined : admission.decode(message.data);
      // The client calls this from inside its parser, which a throw would stop for good.
      if (member !== undefined) queueMicrotask(() => onMember(member));
    },
  });
  return () => subscription.unsubscribe();
}

/** The visor that answers on a subject, if one does. */
export async function askMember(
  connection: Connection,
  admission: Admission,
  subject: string,
): Promise<ClusterMember | undefined> {
  const answer = await connection.ask(subject, new Uint8Array(), ANSWER_TIMEOUT_MS);
  return typeof answer === 'string' ? undefined : admission.decode(answer);
}

/** The stored roster says whom to ask, and so when all have answered. */
async function askAll(connection: Connection, admission: Admission): Promise<Answer[]> {
  const ask = async (key: string): Promise<Answer> => {
    const answer = await connection.ask(connection.subjects.who(key), new Uint8Array(), ANSWER_TIMEOUT_MS);
    return { key, answer: typeof answer === 'string' ? answer : decodeAs(admission, key, answer) };
  };
  return Promise.all((await rosterKeys(connection)).map(ask));
}

async function rosterKeys(connection: Connection): Promise<string[]> {
  const { subjects, manager } = connection;
  const { state } = await connection.call(() =>
    manager.streams.info(subjects.rosterStream, { subjects_filter: subjects.roster('*') }),
  );
  const keys = Object.keys(state.subjects ?? {}).map((subject) => subject.slice(subjects.roster('').length));
  return keys.filter((key) => /^[\w-]{1,128}$/.test(key));
}

async function readEntry(connection: Connection, admission: Admission, key: string) {
  const { subjects } = connection;
  const entry = await connection.readLast(subjects.rosterStream, subjects.roster(key));
  return { sequence: 0, timeMs: 0, ...entry, member: entry && decodeAs(admission, key, entry.data) };
}

/** A record under a name that is not its own counts as malformed. */
function decodeAs(admission: Admission, key: string, bytes: Uint8Array): ClusterMember | undefined {
  const member = admission.decode(bytes);
  return member !== undefined && subjectKey(member.node.name) === key ? member : undefined;
}

function purge(connection: Connection, key: string, below?: number): Promise<void> {
  const { subjects } = connection;
  return purgeSubject(connection, subjects.rosterStream, subjects.roster(key), below);
}

function byName(a: ClusterMember, b: ClusterMember): number {
  return compareNames(a.node.name, b.node.name);
}
