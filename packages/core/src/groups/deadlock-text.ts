import { VisorError } from '@taskvisor/base';
import { LIMITS } from '@taskvisor/wire';
import type { Deadlock, Waiting } from './deadlock.js';

const MAX_CLAUSES = 12;
const MAX_LISTED_IDS = 8;
const MAX_TYPE_LENGTH = 60;

const READ_SOONER =
  `A member holds ${LIMITS.unreadBytes >> 20} MiB of unread messages from each sender. ` +
  'Receive while you send, as with Promise.all([sendAll(), receiveAll()]).';

/** What the waits in a deadlock reject with. */
export function deadlockError(deadlock: Deadlock): VisorError {
  const text = `This would wait for ever: ${describeWaits(deadlock)}.`;
  if (deadlock.isFull) return new VisorError('MAILBOX_FULL', `${text} ${READ_SOONER}`);
  const orShutdown = deadlock.members.has(0) ? ', or call shutdown() before the master waits for the end' : '';
  return new VisorError('DEADLOCK', `${text} Have one of them send first${orShutdown}.`);
}

/** For a deadlock that holds up nobody else yet. */
export function deadlockWarning(group: string, deadlock: Deadlock): string {
  return `Agents of the group "${group}" wait for each other for ever: ${describeWaits(deadlock)}.`;
}

/** For full mailboxes in a cycle, one of whose members may yet be woken from outside. */
export function standstillWarning(group: string, deadlock: Deadlock, forMs: number): string {
  return (
    `No message has been read for ${forMs / 1000} s in a cycle of the group "${group}": ${describeWaits(deadlock)}. ` +
    `It goes on only if a timer or I/O makes one of them read. ${READ_SOONER}`
  );
}

export function nameOfMember(id: number): string {
  return id === 0 ? 'the master' : `agent ${id}`;
}

/** Agents that wait for the same thing share a clause. */
function describeWaits({ members }: Deadlock): string {
  const clauses = new Map<string, { ids: number[]; what: string }>();
  for (const [id, { waits }] of members) {
    const what = [...new Set(waits.map(describeWait))].slice(0, MAX_CLAUSES).join(', and ');
    const key = `${id === 0} ${what}`;
    if (!clauses.has(key)) clauses.set(key, { ids: [], what });
    clauses.get(key)?.ids.push(id);
  }
  const all = [...clauses.values()];
  const texts = all.slice(0, MAX_CLAUSES).map(({ ids, what }) => `${subjectOf(ids)} ${what}`);
  const others = all.slice(MAX_CLAUSES).flatMap(({ ids }) => ids);
  if (others.length > 0) texts.push(`${subjectOf(others)} too`);
  return texts.join('; ');
}

function subjectOf(ids: number[]): string {
  if (ids.length === 1) return `${nameOfMember(ids[0] as number)} waits`;
  const listed = ids.slice(0, Math.min(ids.length - 1, MAX_LISTED_IDS));
  const rest = ids.length - listed.length;
  return `agents ${listed.join(', ')} and ${rest === 1 ? ids.at(-1) : `${rest} more`} wait`;
}

function describeWait(wait: Waiting): string {
  if (wait.kind === 'send') return `to send to ${nameOfMember(wait.to)}, whose mailbox is full`;
  if (wait.kind === 'collective') return `in ${wait.name}()`;
  if (wait.kind === 'done') return 'in done()';
  const what = wait.type === undefined ? 'a message' : JSON.stringify(wait.type.slice(0, MAX_TYPE_LENGTH));
  return `to receive ${what}${wait.from === undefined ? '' : ` from ${nameOfMember(wait.from)}`}`;
}
