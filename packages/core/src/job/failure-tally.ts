import { show } from '@taskvisor/base';
import type { Failure } from '../definitions/outcome.js';

const MAX_NAMED = 5;
const MAX_TEXT_LENGTH = 500;

/** Counts the failures that reach a program as data, which it may never look at. `main` tells of them at its end. */
export class FailureTally {
  /** By what failed. There is at most one entry for each definition of the program. */
  private readonly counts = new Map<string, { unit: string; definition: string; count: number }>();
  private hasStoppedLoop = false;
  private first: string | undefined;

  constructor(private readonly onAgentFailed?: (node: string, text: string) => void) {}

  itemFailed(task: string, { index, item, node, error }: Omit<Failure, 'agent' | 'attempts'>): void {
    this.count('item', `task "${task}"`);
    if (this.first !== undefined) return;
    const value = item === undefined ? '' : ` (${cut(show(item))})`;
    this.first = `item ${index}${value} of "${task}" on node ${node}: ${cut(error.message)}`;
  }

  /** `name` is that of the agent function, and `id` the agent's in its group. */
  agentFailed(name: string, { id, node, error }: { id: number; node: string; error: Error }): void {
    this.onAgentFailed?.(node, `Agent ${id} of "${name}" failed: ${error.message}`);
    this.count('agent', `"${name}"`);
    this.first ??= `agent ${id} of "${name}" on node ${node}: ${cut(error.message)}`;
  }

  /** A loop has reached its `maxFailures`. */
  loopStopped(): void {
    this.hasStoppedLoop = true;
  }

  /** How many failed, of what, and the first error. Nothing if none did. */
  summary(): string | undefined {
    if (this.first === undefined) return undefined;
    const counts = [...this.counts.values()];
    const parts = counts
      .slice(0, MAX_NAMED)
      .map(
        ({ unit, definition, count }) =>
          `${count.toLocaleString('en')} ${unit}${count > 1 ? 's' : ''} of ${definition}`,
      );
    const others = counts.slice(MAX_NAMED).reduce((sum, { count }) => sum + count, 0);
    if (others > 0) parts.push(`${others.toLocaleString('en')} more`);
    const list = parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : parts[0];
    const isOne = counts.length === 1 && counts[0]?.count === 1;
    const stopped = this.hasStoppedLoop ? ', and maxFailures stopped a loop' : '';
    return `${list} failed${stopped}. ${isOne ? 'It' : 'The first'} was ${this.first}`;
  }

  private count(unit: string, definition: string): void {
    const entry = this.counts.get(definition) ?? { unit, definition, count: 0 };
    entry.count++;
    this.counts.set(definition, entry);
  }
}

function cut(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}...` : text;
}
