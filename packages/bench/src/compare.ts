import { type Contender, measure, type Rate } from './measure.js';
import { cellsOf, headsOf, printTable, ratioOf, type Unit } from './report.js';
import type { Mode } from './rig.js';

/** A case in which Taskvisor has targets to meet. */
export interface Comparison {
  title: string;
  /** The work in a few words, for the chart. */
  label: string;
  unit: Unit;
  rounds: number;
  goals: Goal[];
  /** Shown beside the last goal's baseline, and not judged. */
  others?: Contender[];
}

export interface Goal {
  mode: Mode;
  run: Contender['run'];
  baseline: Contender;
  /** The least ratio of rates, or the most of times. */
  target: number;
}

export interface Verdict {
  label: string;
  mode: Mode;
  baseline: string;
  kind: Unit['kind'];
  ratio: number;
  target: number;
  isMet: boolean;
}

/** Measures all of a case's contenders in turns, prints their table, and says which targets are met. */
export async function compare({ title, label, unit, rounds, goals, others = [] }: Comparison): Promise<Verdict[]> {
  const nameOf = (mode: Mode): string => `Taskvisor, ${mode}`;
  const judged = new Set(goals.flatMap(({ mode, run, baseline }) => [baseline, { name: nameOf(mode), run }]));
  const rates = await measure([...judged, ...others], rounds);
  const rate = (name: string): Rate => rates.get(name) as Rate;
  const row = (name: string, baseline: string): string[] => [name, ...cellsOf(rate(name), rate(baseline), unit)];

  const verdicts = goals.map(({ mode, baseline, target }): Verdict => {
    const ratio = ratioOf(rate(nameOf(mode)), rate(baseline.name), unit);
    const isMet = unit.kind === 'rate' ? ratio >= target : ratio <= target;
    return { label, mode, baseline: baseline.name, kind: unit.kind, ratio, target, isMet };
  });
  const rows = verdicts.flatMap(({ mode, baseline, target, isMet }, at) => [
    ...(baseline === verdicts[at - 1]?.baseline ? [] : [row(baseline, baseline).with(-1, 'baseline')]),
    [...row(nameOf(mode), baseline), `${target}× or ${unit.kind === 'rate' ? 'more' : 'less'}`, isMet ? 'yes' : 'NO'],
  ]);
  rows.push(...others.map(({ name }) => row(name, (verdicts.at(-1) as Verdict).baseline)));
  const heads = ['contender', ...headsOf(unit), 'target', 'met'];
  printTable(`${title} (${rounds === 1 ? 'one round' : `median of ${rounds} rounds`})`, heads, rows);
  if (new Set(verdicts.map(({ baseline }) => baseline)).size > 1) {
    console.log('\nEach ratio is to the nearest baseline above it.');
  }
  return verdicts;
}
