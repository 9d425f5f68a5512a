import { stripVTControlCharacters } from 'node:util';
import type { LogEntry, Operator } from '@taskvisor/control';

const MAX_LENGTH = 64 * 1024;

/** The end of a job's output, without terminal control codes. */
export async function readLogTail(operator: Operator, job: string): Promise<LogEntry[]> {
  const entries: LogEntry[] = [];
  for await (const entry of operator.logs(job, { tail: true })) entries.push(entry);
  const tail: LogEntry[] = [];
  let room = MAX_LENGTH;
  for (const { stream, text } of entries.reverse()) {
    if (room <= 0) break;
    tail.push({ stream, text: stripVTControlCharacters(text.slice(-room)).replace(/[^\P{Cc}\n\t]/gu, '') });
    room -= text.length;
  }
  return tail.reverse();
}
