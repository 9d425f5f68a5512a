import type { ErrorCode } from '@taskvisor/base';
import type { Sighting } from './program.js';

// What follows when a member of a group, or every node, has been lost.
const CONSEQUENCES: string[] = ['AGENT_ENDED', 'NO_NODES'] satisfies ErrorCode[];

/** The digest of each kind of result, as a run without faults gave it. */
export type Calm = Map<string, string>;

/** All that is known of a job that has ended. */
export interface Evidence {
  sightings: Sighting[];
  /** The index of the item, for each start of the task. */
  runs: number[];
  givenUp: Map<number, number>;
  exitCode: number | undefined;
  stderr: string;
}

/** What a fault may cost. Without any of it, a job must not differ from a calm one. */
export interface Harm {
  /** Groups may fail and items run again. An error must say this, and each must say this or follow from one that does. */
  cause?: RegExp;
  /** The master is killed, so only what it saw until then is judged. */
  isFatal?: boolean;
}

export function calmOf(sightings: Sighting[]): Calm {
  return new Map(sightings.flatMap((each) => ('digest' in each ? [[each.kind, each.digest] as const] : [])));
}

/** The guarantees that a job broke. */
export function violations(evidence: Evidence, calm: Calm, harm: Harm): string[] {
  const wrong = evidence.sightings.filter((each) => 'digest' in each && calm.get(each.kind) !== each.digest);
  return [
    ...wrong.map((each) => `differs from the calm run: ${JSON.stringify(each)}`),
    ...ofLoop(evidence, harm),
    ...ofGroups(evidence),
    ...ofErrors(evidence, harm),
  ];
}

function* ofLoop({ sightings, runs, givenUp }: Evidence, { cause }: Harm): Generator<string> {
  const seen = new Set<number>();
  for (const [position, each] of sightings.entries()) {
    if (each.type === 'outcome') {
      if (seen.has(each.index)) yield `item ${each.index} has two outcomes`;
      if (position >= (givenUp.get(each.pid) ?? Infinity)) yield `item ${each.index} has a stale result`;
      seen.add(each.index);
    }
    if (each.type !== 'done') continue;
    for (let index = 0; index < each.items; index++) if (!seen.has(index)) yield `item ${index} has no result`;
  }
  if (cause) return;
  const started = new Set<number>();
  for (const index of runs) {
    if (started.has(index)) yield `item ${index} ran twice`;
    started.add(index);
  }
}

function* ofGroups({ sightings }: Evidence): Generator<string> {
  const due = new Map<string, number>();
  const ended = new Set<string>();
  const nameOf = (group: number, id: number): string => `agent ${id} of group ${group}`;
  for (const each of sightings) {
    if (each.type === 'done') {
      for (const [group, size] of each.groups.entries()) {
        for (let id = 1; id <= size; id++) if (!ended.has(nameOf(group, id))) yield `${nameOf(group, id)} has no end`;
      }
    }
    if (each.type !== 'round' && each.type !== 'ended') continue;
    const name = nameOf(each.group, each.from);
    const round = due.get(name) ?? 0;
    if (ended.has(name)) yield `${name} was heard after its end`;
    if (each.type === 'round') {
      if (each.round !== round) yield `${name} gave round ${each.round} when ${round} was due`;
      due.set(name, each.round + 1);
    } else {
      if ((each.rounds ?? round) !== round) yield `${name} sent ${each.rounds} rounds, and ${round} arrived`;
      ended.add(name);
    }
  }
}

function* ofErrors({ sightings, exitCode, stderr }: Evidence, { cause, isFatal }: Harm): Generator<string> {
  const errors = sightings.filter((each) => each.type === 'error');
  for (const { of, code, message } of errors) {
    const isExplained = cause !== undefined && of !== 'item' && (CONSEQUENCES.includes(code) || cause.test(message));
    if (!isExplained) yield `${of} failed with ${code}: ${message}`;
  }
  if (cause && !errors.some(({ message }) => cause.test(message))) yield `no error said ${cause}`;
  if (/^\s+at /m.test(stderr)) yield 'the master printed a stack trace';
  if (isFatal) return;
  if (exitCode !== 0) yield `the master exited with ${exitCode}`;
  if (sightings.at(-1)?.type !== 'done') yield 'the program did not finish';
}
