import { cellsOf } from '../../src/findings/cells.js';
import { findingsOverTime } from '../../src/findings/findings.js';
import { runsOf } from '../../src/findings/runs.js';
import { answersOf } from '../../src/page/answers.js';
import { groupBy } from '../../src/summary.js';

export function findingsIn(rows) {
  const runs = runsOf(rows);
  const days = [...groupBy(runs, (run) => run.day)];
  const history = days.map(([day, own]) => ({ day, cells: () => cellsOf(own.flatMap((run) => run.rows)) }));
  return findingsOverTime(runs.at(-1), history);
}

/** What the top of the page says, as lines of text for each topic. A URL is shortened to its first name. */
export function told(rows) {
  const textOf = (sentence) =>
    sentence.map((part) => part.strong ?? part.url?.replace(/^https:\/\/|\.example\/$/g, '') ?? part).join('');
  const linesOf = ({ text, items = [] }) => [text, ...items].map(textOf);
  return Object.fromEntries(
    answersOf(findingsIn(rows)).map(({ topic, statements }) => [topic, statements.flatMap(linesOf)]),
  );
}
