import { type Change, stillHolds } from '../changes.js';
import type { FindingsOverTime } from '../findings.js';
import type { ListChange } from '../list-changes.js';
import { LEAST_DAYS } from '../shifts.js';
import { daysBetween, RECENT_DAYS } from '../timeline.js';
import { counted, dateOf, duration, figure } from '../wording.js';
import { type Answer, listOf, placesOf, type Sentence, say, strong, urlsOf } from './sentence.js';

const MAX_CHANGES = 5;
const MAX_LIST_CHANGES = 2;
const MAX_NAMES = 3;

export function changedAnswer({ changes, recoveries, listChanges, timeline }: FindingsOverTime): Answer {
  const { days, today } = timeline;
  const hasRegions = timeline.lastMeasured.size > 1;
  const texts = (changes ?? []).slice(0, MAX_CHANGES).map((change) => changed(change, hasRegions));
  const left = (changes?.length ?? 0) - texts.length;
  if (left > 0) texts.push(say`And ${counted(left, 'more change')}, each told under its URL below.`);
  if (changes === undefined) {
    const earlier = counted(LEAST_DAYS, 'earlier day');
    if (days.length > LEAST_DAYS) texts.push(say`No URL that answered in this run has ${earlier} to compare with.`);
    else texts.push(say`It is too early to tell. That takes ${earlier} to compare with.`);
  } else if (changes.length === 0) {
    texts.push(say`No URL has become clearly slower or faster since ${dateOf(days[0] as string)}.`);
  }
  if (recoveries.length > 0) {
    const names = recoveries.map(({ url, places }) => say`${{ url }}${hasRegions && say` from ${placesOf(places)}`}`);
    texts.push(say`Answering again: ${listOf(names, MAX_NAMES)}.`);
  }
  const recent = listChanges.filter(({ day }) => daysBetween(day, today) <= RECENT_DAYS);
  texts.push(...recent.slice(0, MAX_LIST_CHANGES).map(listChanged));
  const isWorse = changes?.some((change) => stillHolds(change) && change.afterMs > change.beforeMs);
  const tone = isWorse ? 'warning' : changes === undefined ? 'plain' : 'good';
  return { topic: 'Changed', tone, statements: texts.map((text) => ({ text })) };
}

export function changed(change: Change, hasRegions: boolean): Sentence {
  const { kind, urls, places, isEverywhere, lastBefore, since, until, beforeMs, afterMs, activity, undoneMs } = change;
  const isMany = urls.length > 1;
  const who = isMany ? say`${strong(counted(urls.length, 'URL'))} (${urlsOf(urls, MAX_NAMES)})` : urlsOf(urls, 1);
  const [has, was] = isMany ? ['have', 'were'] : ['has', 'was'];
  const how = say`${strong(comparison(beforeMs, afterMs))}${hasRegions && say` from ${placesOf(places, isEverywhere)}`}`;
  const start = strong(dateOf(since));
  const gap = daysBetween(lastBefore, since) > 1 && ` (the measurement before that was on ${dateOf(lastBefore)})`;
  const lead = {
    step: say`${who} ${has} been ${how} since ${start}${gap}`,
    drift: say`${who} ${has} gradually become ${how} since ${strong(dateOf(lastBefore))}`,
    spell: say`${who} ${was} ${how} between ${start} and ${strong(dateOf(until))}`,
    jump: say`${who} ${was} ${how} ${since === until ? 'in this run' : say`in this run and on ${start}`}`,
  }[kind];
  const times = `${isMany || places.length > 1 ? 'typically ' : ''}${duration(afterMs)}, against ${duration(beforeMs)} before`;
  const phase = activity && ` The difference lies mostly in ${activity}.`;
  const outlook = {
    step: undoneMs !== undefined && say` But ${strong(`this run is back at ${duration(undoneMs)}`)}.`,
    drift: undefined,
    spell: ' That is over.',
    jump: ' It is too early to say whether that lasts.',
  }[kind];
  return say`${lead}: ${times}.${phase}${outlook}`;
}

/** As "3 times slower", "40% slower" or "25% faster". */
export function comparison(beforeMs: number, afterMs: number): string {
  const way = afterMs > beforeMs ? 'slower' : 'faster';
  const ratio = Math.max(afterMs / beforeMs, beforeMs / afterMs);
  if (ratio >= 1.95) return `${figure(ratio)} times ${way}`;
  return `${Math.round(Math.abs(afterMs / beforeMs - 1) * 100)}% ${way}`;
}

function listChanged({ day, added, removed }: ListChange): Sentence {
  const parts = [
    added.length > 0 && say`gained ${urlsOf(added, MAX_NAMES)}`,
    removed.length > 0 && say`lost ${urlsOf(removed, MAX_NAMES)}`,
  ].filter((part) => part !== false);
  return say`On ${dateOf(day)} the list ${parts[0]}${parts[1] && say`, and ${parts[1]}`}. That counts as no change of speed.`;
}
