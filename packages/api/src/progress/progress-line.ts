import type { Progress } from '@taskvisor/core';

const BAR_CELLS = 24;

/** One loop's progress in at most `columns`: a bar and the time left if its total is known, and its rate. */
export function progressLine(
  task: string,
  { done, failed, total }: Progress,
  elapsedMs: number,
  columns: number,
): string {
  const perSecond = (done * 1000) / elapsedMs;
  const parts = [task.replace(/[^\x20-\x7e\xa0-\u052f]/gu, '?')];
  if (total) {
    const cells = Math.floor((BAR_CELLS * done) / total);
    parts.push('█'.repeat(cells) + '░'.repeat(BAR_CELLS - cells), `${Math.floor((100 * done) / total)}%`);
  }
  parts.push(total ? `${count(done)}/${count(total)}` : count(done));
  if (failed > 0) parts.push(`${count(failed)} failed`);
  if (done > 0) parts.push(`${perSecond < 10 ? perSecond.toPrecision(2) : count(perSecond)}/s`);
  if (done > 0 && total) parts.push(`${duration((total - done) / perSecond)} left`);
  // A line that wraps could not be erased.
  return parts.join('  ').slice(0, columns - 1);
}

function count(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${whole % 60}s`;
  return `${Math.floor(whole / 3600)}h ${Math.floor(whole / 60) % 60}m`;
}
