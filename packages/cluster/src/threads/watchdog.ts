import { Socket } from 'node:net';
import { workerData } from 'node:worker_threads';
import { Place, WATCHDOG_INTERVAL_MS } from '@taskvisor/core';
import { die } from '../agent/last-words.js';
import type { Answer, Question } from '../agent/questions.js';
import { WATCHDOG_FD } from '../agent/visor-pipes.js';

const place = new Place(workerData);
const visor = new Socket({ fd: WATCHDOG_FD, readable: true, writable: true });
let unfinished = '';

visor.setEncoding('utf8').on('data', (text: string) => {
  const lines = (unfinished + text).split('\n');
  unfinished = lines.pop() ?? '';
  for (const line of lines) {
    // The visor asks whether this process still runs.
    if (line === '') {
      visor.write('\n');
      continue;
    }
    const { id, claim }: Question = JSON.parse(line);
    visor.write(`${JSON.stringify({ id, taken: place.takeBack(claim) } satisfies Answer)}\n`);
  }
});
visor.on('end', () => die()).on('error', () => die());

setInterval(() => {
  if (place.isOverdue()) die({ kind: 'overdue', culprit: place.culprit() });
}, WATCHDOG_INTERVAL_MS);
