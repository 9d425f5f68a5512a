// Decides whether members of a group wait for each other for ever. It does no I/O and reads no clock.

/** What a member of a group waits for. */
export type Waiting =
  /** Without `from`, any other member will do. */
  | { kind: 'receive'; type: string | undefined; from: number | undefined }
  | { kind: 'send'; to: number }
  | { kind: 'collective'; name: string }
  | { kind: 'done' };

/** What one member has exchanged with another. The counts are by channel: messages, notices and parts of collectives. */
export interface Traffic {
  sent: number[];
  received: number[];
  /** Whether the other can send it no further message until it reads one. */
  isFull: boolean;
}

/** One member's account of itself, at a moment when it was waiting. */
export interface Stall {
  /** Changes whenever the member sends, receives or begins to wait. */
  version: number;
  waits: Waiting[];
  /** Whether something outside the group could wake it: a timer, I/O or work in another thread. */
  isBusy: boolean;
  /** Whether `shutdown()` could wake it through `self.signal`. */
  heedsShutdown: boolean;
  /** The members from which nothing more can come. */
  gone: Set<number>;
  /** By member. Those with whom it has exchanged nothing are left out. */
  traffic: Map<number, Traffic>;
}

/** Members that can be woken only by each other. */
export interface Deadlock {
  /** By id, in order. */
  members: Map<number, Stall>;
  /** Whether a full mailbox is part of it. */
  isFull: boolean;
  /** The members whose sends, or whose receives, are to fail. The other waits can end once those have. */
  victims: { kind: 'send' | 'receive'; ids: number[] };
}

const NO_TRAFFIC: Traffic = { sent: [0, 0, 0], received: [0, 0, 0], isFull: false };

/**
 * Finds a smallest set of members that can never go on, among the master and `size` agents. A member without a stall
 * is running. Those who merely wait for the set are left out, since they go on once it is broken up. It is a proof
 * only if all the stalls held at one moment.
 */
export function findDeadlock(size: number, stalls: ReadonlyMap<number, Stall>): Deadlock | undefined {
  const graph = new Map<number, number[]>();
  for (const [id, stall] of stalls) {
    if (stall.isBusy || stall.waits.length === 0) continue;
    const wakers = wakersOf(id, stall, size);
    if (wakers.length > 0 && wakers.every((other) => isSettled(id, stall, other, stalls.get(other))))
      graph.set(id, wakers);
  }
  dropWakeable(graph);
  for (const ids of closedSets(graph)) {
    const deadlock = withVictims(new Map(ids.map((id) => [id, stalls.get(id) as Stall])));
    if (deadlock.victims.ids.length > 0) return deadlock;
  }
  return undefined;
}

/** The members that could end one of its waits. Any agent can end a collective, if only by its own end. */
function wakersOf(id: number, { waits, heedsShutdown, gone }: Stall, size: number): number[] {
  const wakers = new Set(heedsShutdown ? [0] : []);
  let everyoneFrom = size + 1;
  for (const wait of waits) {
    if (wait.kind === 'send') wakers.add(wait.to);
    else if (wait.kind !== 'receive') everyoneFrom = Math.min(everyoneFrom, 1);
    else if (wait.from !== undefined) wakers.add(wait.from);
    else if (wait.type === 'shutdown') wakers.add(0);
    else everyoneFrom = 0;
  }
  for (let other = everyoneFrom; other <= size; other++) if (other !== id && !gone.has(other)) wakers.add(other);
  return [...wakers];
}

/** Whether `other` is waiting too, and nothing that could wake member `id` is on its way between them. */
function isSettled(id: number, stall: Stall, otherId: number, other: Stall | undefined): boolean {
  if (other === undefined) return false;
  const here = stall.traffic.get(otherId) ?? NO_TRAFFIC;
  const there = other.traffic.get(id) ?? NO_TRAFFIC;
  const hasAll = there.sent.every(
    (count, channel) => count === here.received[channel] || (channel === 0 && here.isFull),
  );
  if (!sendsTo(stall, otherId)) return hasAll;
  return hasAll && there.isFull && (here.sent[0] as number) > (there.received[0] as number);
}

function sendsTo({ waits }: Stall, id: number): boolean {
  return waits.some((wait) => wait.kind === 'send' && wait.to === id);
}

/** Removes each member that one outside the graph could wake, directly or through others. */
function dropWakeable(graph: Map<number, number[]>): void {
  const waiters = reversed(graph);
  const free = [...waiters.keys()].filter((id) => !graph.has(id));
  for (const id of free) for (const waiter of waiters.get(id) ?? []) if (graph.delete(waiter)) free.push(waiter);
}

/** The sets in which each member leads to every other, and to nobody outside. */
function* closedSets(graph: Map<number, number[]>): Generator<number[]> {
  const waiters = reversed(graph);
  const left = new Set(graph.keys());
  for (const start of left) {
    const ahead = reach(graph, start);
    const behind = reach(waiters, start);
    if ([...ahead].every((id) => behind.has(id))) yield [...ahead].sort((a, b) => a - b);
    for (const id of behind) left.delete(id);
  }
}

function reach(graph: Map<number, number[]>, start: number): Set<number> {
  const reached = new Set([start]);
  for (const id of reached) for (const next of graph.get(id) ?? []) reached.add(next);
  return reached;
}

function reversed(graph: Map<number, number[]>): Map<number, number[]> {
  const result = new Map<number, number[]>();
  for (const [id, targets] of graph) {
    for (const target of targets) {
      if (!result.has(target)) result.set(target, []);
      result.get(target)?.push(id);
    }
  }
  return result;
}

// A collective is never the one to fail: its agents would be out of step, and it ends once the others arrive or end.
function withVictims(members: Map<number, Stall>): Deadlock {
  const idsWhere = (test: (wait: Waiting, id: number) => boolean): number[] =>
    [...members].filter(([id, { waits }]) => waits.some((wait) => test(wait, id))).map(([id]) => id);
  const senders = idsWhere((wait) => wait.kind === 'send');
  const isReceive = (wait: Waiting): boolean => wait.kind === 'receive' || wait.kind === 'done';
  if (senders.length === 0) return { members, isFull: false, victims: { kind: 'receive', ids: idsWhere(isReceive) } };
  // A receiver whose message is behind its own full mailbox can fix that by reading, and then nothing is lost.
  const blockedReceivers = idsWhere((wait, id) => {
    const from = wait.kind === 'receive' ? wait.from : undefined;
    const isHeldUp = (sender: number): boolean =>
      (from ?? sender) === sender && sendsTo(members.get(sender) as Stall, id);
    return isReceive(wait) && senders.some(isHeldUp);
  });
  return {
    members,
    isFull: true,
    victims: blockedReceivers.length > 0 ? { kind: 'receive', ids: blockedReceivers } : { kind: 'send', ids: senders },
  };
}
