import type { Findings } from '../findings.js';
import { longestPhase, phaseOfDifference } from '../phases.js';
import type { RegionComparison, RegionTime } from '../regions.js';
import type { SlowUrl } from '../slowest.js';
import { counted, duration, figure } from '../wording.js';
import { type Answer, listOf, placesOf, type Sentence, say, strong } from './sentence.js';

const RUNNERS_UP = 2;

export function slowestAnswer({ slowest, regions, failures, cells }: Findings): Answer {
  const [first, ...rest] = slowest.urls;
  const texts: Sentence[] = [];
  if (first === undefined) texts.push(say`Nothing answered, so there are no times.`);
  else if (slowest.level) {
    texts.push(say`No URL stands out: each takes ${strong(range(slowest.level))}.`);
  } else {
    texts.push(slowestUrl(first, regions.answering.length, rest.length === 0));
    const next = rest.slice(0, RUNNERS_UP).map((one) => runnerUp(one, regions.answering.length));
    if (next.length > 0) texts.push(say`Next ${next.length === 1 ? 'is' : 'are'} ${listOf(next)}.`);
  }
  const urlCount = new Set(cells.map(({ url }) => url)).size;
  if (regions.answering.length > 1) texts.push(slowestRegion(regions, urlCount));
  const hasTimeouts = failures.some(({ cause }) => cause.code === 'TIMEOUT');
  if (first !== undefined && hasTimeouts) texts.push(say`These times leave out the samples that timed out.`);
  return { topic: 'Slowest', tone: 'plain', statements: texts.map((text) => ({ text })) };
}

function slowestUrl({ worst, places, elsewhere }: SlowUrl, regionCount: number, isAlone: boolean): Sentence {
  const { url, place, medianMs, phases, truncated } = worst;
  const phase = longestPhase(phases);
  const time = strong(duration(medianMs));
  const isEven = places.length > 1 && elsewhere === undefined;
  const where = isEven
    ? say`up to ${time}, about the same from ${placesOf(places, places.length === regionCount)}`
    : say`${time}${regionCount > 1 && say` from ${strong(place)}`}`;
  const spent = phase.ms > 0 && say` Of that, ${duration(phase.ms)} goes on ${strong(phase.activity)}.`;
  const cut = truncated && ' Its body was cut short at the size limit, so all of it would take longer.';
  const lead = say`${{ url }} ${isAlone ? 'takes' : 'is the slowest:'} ${where}.${spent}${cut}`;
  if (elsewhere === undefined) return lead;

  const peers = places.filter((other) => other !== place);
  const others =
    elsewhere.places.length > 2 ? `the other ${elsewhere.places.length} regions` : placesOf(elsewhere.places);
  const gap = elsewhere.phase && `, and the difference lies mostly in ${elsewhere.phase.activity}`;
  const alike = peers.length > 0 && say` It is about as slow from ${placesOf(peers)}.`;
  return say`${lead}${alike} From ${others} it takes ${range(elsewhere)}${gap}.`;
}

function range({ fromMs, toMs }: { fromMs: number; toMs: number }): string {
  return figure(fromMs) === figure(toMs) ? duration(toMs) : `${figure(fromMs)} to ${duration(toMs)}`;
}

function runnerUp({ worst, places, elsewhere }: SlowUrl, regionCount: number): Sentence {
  const isPlaced = regionCount > 1 && (elsewhere !== undefined || places.length === 1);
  return say`${{ url: worst.url }} (${duration(worst.medianMs)}${isPlaced && ` from ${worst.place}`})`;
}

function slowestRegion({ urls, times, slowest }: RegionComparison, urlCount: number): Sentence {
  if (urls.length === 0) return say`The regions cannot be compared, since no URL answered from all of them.`;
  const scope = urls.length < urlCount && ` on the ${counted(urls.length, 'URL')} that all of them answered`;
  const [first] = slowest;
  if (first === undefined) return say`No region is clearly slower than the others overall${scope && `,${scope}`}.`;
  const quickest = times.at(-1) as RegionTime;
  const names = listOf(slowest.map(({ region }) => strong(region)));
  const figures = listOf(slowest.map(({ typicalMs }) => figure(typicalMs)));
  const phase = phaseOfDifference(first.phases, quickest.phases);
  const gap = phase && ` The difference lies mostly in ${phase.activity}.`;
  const against = `against ${duration(quickest.typicalMs)} from ${quickest.region}`;
  return say`Of the regions, ${names} ${slowest.length > 1 ? 'are' : 'is'} the slowest${scope}: typically ${figures} ms, ${against}.${gap}`;
}
