// The entry of dist/watchdog.cjs: a thread of an agent's process, which stays awake whatever the program does.
import { Socket } from 'node:net';
import { workerData } from 'node:worker_threads';
import { die } from './exit-note.js';
import { WATCHDOG_FD } from './pipes.js';
import type { WatchdogAnswer, WatchdogQuestion } from './questions.js';
import { Scoreboard, WATCHDOG_INTERVAL_MS } from './scoreboard.js';

const { buffer, folder } = workerData as { buffer: SharedArrayBuffer; folder: string | undefined };
const scoreboard = new Scoreboard(buffer);
const parent = new Socket({ fd: WATCHDOG_FD, readable: true, writable: true });
let unfinished = '';
// Ticks are counted, so that time in which this thread did not run is not held against the parent.
let quietTicks = 0;
let maxQuietTicks = Number.POSITIVE_INFINITY;

parent.setEncoding('utf8').on('data', (text: string) => {
  quietTicks = 0;
  const lines = (unfinished + text).split('\n');
  unfinished = lines.pop() ?? '';
  for (const line of lines) {
    // The parent asks whether this process still runs.
    if (line === '') {
      parent.write('\n');
      continue;
    }
    if (/^\d+$/.test(line)) {
      maxQuietTicks = Number(line) / WATCHDOG_INTERVAL_MS;
      continue;
    }
    const { id, claim }: WatchdogQuestion = JSON.parse(line);
    parent.write(`${JSON.stringify({ id, taken: scoreboard.takeBack(claim) } satisfies WatchdogAnswer)}\n`);
  }
});
parent.on('end', () => die(undefined, folder)).on('error', () => die(undefined, folder));

setInterval(() => {
  if (++quietTicks > maxQuietTicks) die({ kind: 'unlinked' }, folder);
  scoreboard.tick();
  if (scoreboard.isOverdue()) die({ kind: 'overdue', culprit: scoreboard.culprit() }, folder);
}, WATCHDOG_INTERVAL_MS);
