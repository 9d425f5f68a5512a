import { groupBy } from '../../summary.js';
import type { Absence } from '../absences.js';
import type { Cause } from '../causes.js';
import { type Failure, keyOf } from '../failures.js';
import type { Findings } from '../findings.js';
import { capitalized, counted, dateOf, figure } from '../wording.js';
import { type Answer, placesOf, type Sentence, type Statement, say, strong } from './sentence.js';

// Up to this many failures are all told. Of more, the first few of the commonest causes.
const MAX_FAILURES = 12;
const MAX_CAUSES = 4;
const MAX_OF_A_CAUSE = 3;

export function failingAnswer({ cells, failures, cutOff }: Findings): Answer {
  const measured = cells.filter(({ samples }) => samples > 0);
  const samples = measured.reduce((sum, cell) => sum + cell.samples, 0);
  if (samples === 0) return { topic: 'Failing', tone: 'plain', statements: [{ text: say`No sample was taken.` }] };
  if (failures.length === 0) {
    const text = say`Nothing failed, in ${counted(samples, 'sample')}.`;
    return { topic: 'Failing', tone: 'good', statements: [{ text }] };
  }
  const urls = `${figure(urlCount(failures))} of ${counted(urlCount(measured), 'URL')}`;
  const failed = failures.reduce((sum, failure) => sum + failure.failures, 0);
  const suspect =
    cutOff.length > 0 &&
    say` No URL at all answered from ${placesOf(cutOff)}, so the fault may be in the network there.`;
  const lead = say`${strong(urls)} failed, in ${figure(failed)} of ${counted(samples, 'sample')}.${suspect}`;
  const isCut = failures.length > MAX_FAILURES;
  const causes = isCut ? byCause(failures, MAX_OF_A_CAUSE) : byCause(failures);
  const shown = isCut ? causes.slice(0, MAX_CAUSES) : causes;
  const left = causes.length - shown.length;
  const more = left > 0 ? [{ text: say`And ${counted(left, 'rarer cause')}.` }] : [];
  return { topic: 'Failing', tone: 'bad', statements: [{ text: lead }, ...shown, ...more], isCut };
}

/** Each cause, the commonest first, with the first `most` URLs that it struck and from where. */
export function byCause(failures: Failure[], most = Number.POSITIVE_INFINITY): Statement[] {
  const totalOf = (own: Failure[]): number => own.reduce((sum, failure) => sum + failure.failures, 0);
  const groups = [...groupBy(failures, ({ cause }) => keyOf(cause)).values()];
  return groups
    .sort((a, b) => totalOf(b) - totalOf(a))
    .map((own) => {
      const items = own.slice(0, most).map((failure) => say`${{ url: failure.url }} ${whereFailed(failure)}`);
      if (own.length > most) items.push(say`and ${counted(own.length - most, 'more URL')}`);
      return { text: say`${whyFailed((own[0] as Failure).cause)}:`, items };
    });
}

export function whyFailed({ words, code }: Cause): Sentence {
  return say`${strong(capitalized(words))} (${code})`;
}

export function whereFailed({ places, isEverywhere, failures, samples, since }: Failure): Sentence {
  const lasting = since && `, since ${dateOf(since.day)}${since.orEarlier ? ' or earlier' : ''}`;
  return say`from ${placesOf(places, isEverywhere)} (${figure(failures)} of ${counted(samples, 'sample')})${lasting}`;
}

export function absenceAnswer({ absences }: Findings): Answer {
  const statements = absences.map((absence) => ({ text: absent(absence) }));
  statements.at(-1)?.text.push(' This says nothing of the sites, and counts as no failure.');
  return { topic: 'Not measured', tone: absences.length > 0 ? 'warning' : 'good', statements };
}

function absent({ region, missed, taken, codes, lastMeasured }: Absence): Sentence {
  const last = lastMeasured && ` It last measured on ${dateOf(lastMeasured)}.`;
  if (missed === 0) return say`${strong(region)} took no part in this run.${last}`;
  const isDown = codes.every((code) => code === 'REGION_DOWN' || code === 'NODE_DOWN');
  const down = codes.includes('REGION_DOWN') ? 'it had no live node' : 'a node was down';
  const why = isDown ? down : `the measuring itself failed there (${codes.join(', ')})`;
  const what = taken === 0 ? 'measured nothing' : `missed ${figure(missed)} of its ${figure(missed + taken)} samples`;
  return say`${strong(region)} ${what}, because ${why}.${last}`;
}

function urlCount(items: { url: string }[]): number {
  return new Set(items.map(({ url }) => url)).size;
}
