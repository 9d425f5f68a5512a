import { type Certificate, SOON_DAYS } from '../certificates.js';
import type { Findings } from '../findings.js';
import { readable } from '../labels.js';
import { counted, dateOf } from '../wording.js';
import { type Answer, placesOf, type Sentence, say, strong } from './sentence.js';

const MAX_CERTIFICATES = 10;
const URGENT_DAYS = 7;

export function certificateAnswer({ certificates }: Findings): Answer {
  const [first] = certificates;
  if (first === undefined) return { topic: 'Certificates', tone: 'good', statements: [] };
  const soon = certificates.filter(({ daysLeft }) => daysLeft <= SOON_DAYS);
  if (soon.length === 0) {
    const text = say`None ends within ${counted(SOON_DAYS, 'day')}. The first ends on ${dateOf(first.expires)}.`;
    return { topic: 'Certificates', tone: 'good', statements: [{ text }] };
  }
  const texts = soon.slice(0, MAX_CERTIFICATES).map(ending);
  const left = soon.length - texts.length;
  if (left > 0) texts.push(say`And ${counted(left, 'more certificate')} within ${counted(SOON_DAYS, 'day')}.`);
  const tone = first.daysLeft <= URGENT_DAYS ? 'bad' : 'warning';
  return { topic: 'Certificates', tone, statements: texts.map((text) => ({ text })) };
}

export function ending({ hosts, expires, daysLeft, onlyFrom }: Certificate): Sentence {
  const [first, last] = hosts.map((host) => strong(readable(`http://${host}`).slice('http://'.length)));
  const which = last ? say`A certificate on the way from ${first} to ${last}` : say`The certificate of ${first}`;
  const where = onlyFrom && say`, as seen from ${placesOf(onlyFrom)},`;
  if (daysLeft < 0) return say`${which}${where} ${strong('ended')} on ${dateOf(expires)}.`;
  const when = daysLeft === 0 ? 'within a day' : `in ${counted(daysLeft, 'day')}`;
  return say`${which}${where} ends ${strong(when)}, on ${dateOf(expires)}.`;
}
