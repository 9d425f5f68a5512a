import type { Reported } from '@taskvisor/scheduler';
import { decodeList } from '@taskvisor/wire';
import type { Report } from '../protocol/messages.js';

/** An agent's report, as an event for the scheduler. */
export function reportedEvent(agent: number, head: Report, body: Uint8Array): Reported {
  const { slot, spans, failed, workMs, bytes, heldMs, final } = head;
  const values = decodeList(body);
  const report: Reported = { kind: 'reported', agent, slot, spans, values, failures: [], workMs, bytes, heldMs, final };
  if (failed.length === 0) return report;

  report.spans = [];
  report.values = [];
  for (let pair = 0, offset = 0; pair < spans.length; pair += 2) {
    const first = spans[pair] as number;
    for (let position = first; position < first + (spans[pair + 1] as number); position++, offset++) {
      if (failed[report.failures.length] === offset) {
        report.failures.push({ position, error: values[offset] as Error });
      } else {
        extendSpans(report.spans, position);
        report.values.push(values[offset]);
      }
    }
  }
  return report;
}

/** Adds a position to pairs of a position and a count. */
function extendSpans(spans: number[], position: number): void {
  const last = spans.length - 1;
  if (last > 0 && (spans[last - 1] as number) + (spans[last] as number) === position) (spans[last] as number)++;
  else spans.push(position, 1);
}
