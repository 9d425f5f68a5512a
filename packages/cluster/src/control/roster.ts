import type { Admission } from './admission.js';
import type { Connection } from './connection.js';
import type { Member } from './member.js';
import { compareNames } from './name-order.js';
import { subjectKey } from './subjects.js';

/** Only a frozen or cut-off visor costs this wait: NATS answers at once for one whose connection has closed. */
const ANSWER_TIMEOUT_MS = 2000;

/** The visors that are alive now, by name. The stored roster says whom to ask, and so when all have answered. */
export async function listMembers(connection: Connection, admission: Admission): Promise<Member[]> {
  const { subjects, manager } = connection;
  const { state } = await connection.call(() =>
    manager.streams.info(subjects.rosterStream, { subjects_filter: subjects.roster('*') }),
  );
  const keys = Object.keys(state.subjects ?? {}).map((subject) => subject.slice(subjects.roster('').length));
  const answers = await Promise.all(
    keys
      .filter((key) => /^[\w-]{1,128}$/.test(key))
      .map(async (key) => {
        const member = await askMember(connection, admission, subjects.who(key));
        return member !== undefined && subjectKey(member.node.name) === key ? [member] : [];
      }),
  );
  return answers.flat().sort((a, b) => compareNames(a.node.name, b.node.name));
}

/** Tells of every announcement, until the returned function is called. */
export function watchMembers(
  { nats, subjects }: Connection,
  admission: Admission,
  onMember: (member: Member) => void,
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
): Promise<Member | undefined> {
  const answer = await connection.ask(subject, new Uint8Array(), ANSWER_TIMEOUT_MS);
  return typeof answer === 'string' ? undefined : admission.decode(answer);
}
