import { certificateAnswer } from '../findings/answers/certificates.js';
import { changedAnswer } from '../findings/answers/changed.js';
import { absenceAnswer, byCause, failingAnswer } from '../findings/answers/failing.js';
import type { Answer } from '../findings/answers/sentence.js';
import { slowestAnswer } from '../findings/answers/slowest.js';
import type { FindingsOverTime } from '../findings/findings.js';
import { html, type Markup } from './markup.js';
import { statement, type UrlNames } from './sentences.js';

const MAX_URLS_OF_A_CAUSE = 1000;

export function answersOf(findings: FindingsOverTime): Answer[] {
  return [slowestAnswer, failingAnswer, absenceAnswer, changedAnswer, certificateAnswer]
    .map((answer) => answer(findings))
    .filter(({ statements }) => statements.length > 0);
}

/** The sentences for someone who reads no further. */
export function answers(findings: FindingsOverTime, names: UrlNames): Markup {
  const rows = answersOf(findings).map(
    ({ topic, tone, statements, isCut }) =>
      html`<div class="answer ${tone}"><h2>${topic}</h2><div>${statements.map((one) => statement(one, names))}
      ${isCut && html`<p><a href="#failures">Every failure</a> is listed at the end.</p>`}</div></div>\n`,
  );
  return html`<section id="answers">${rows}</section>`;
}

/** For when they are too many for the top of the page. */
export function everyFailure(findings: FindingsOverTime, names: UrlNames): Markup | undefined {
  if (!failingAnswer(findings).isCut) return undefined;
  const causes = byCause(findings.failures, MAX_URLS_OF_A_CAUSE).map((cause) => statement(cause, names));
  return html`<section id="failures"><h2>Every failure</h2>${causes}</section>`;
}
