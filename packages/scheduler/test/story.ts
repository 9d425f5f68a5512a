import { Scheduler } from '../src/scheduler.js';

/** A scheduler with one loop, whose agents do only what the test tells them to. */
export function story({ agents, items, concurrency = 1, retries = 0, speculate = false }) {
  const scheduler = new Scheduler();
  const effects = [];
  let nowMs = 0;
  const tell = (event) => {
    const caused = scheduler.handle(event, nowMs);
    effects.push(...caused);
    return caused;
  };
  const ofKind = (kind) => effects.filter((effect) => effect.kind === kind);
  const self = {
    scheduler,
    tell,
    ofKind,
    join: (...ids) => tell({ kind: 'agents-joined', agents: ids.map((agent) => ({ agent, node: `node${agent}` })) }),
    /** The latest batch that holds this item. */
    batchOf: (index) => ofKind('send').findLast(({ start, count }) => index >= start && index < start + count),
    report: ({ agent, slot, count }, { values = Array(count).fill('value'), from = 0, itemMs = 0.001, ...rest } = {}) =>
      tell({
        kind: 'reported',
        agent,
        slot,
        spans: values.length > 0 ? [from, values.length] : [],
        values,
        failures: [],
        workMs: itemMs * values.length,
        bytes: values.length,
        heldMs: 0,
        final: from + values.length === count,
        ...rest,
      }),
    throwIn: (batch) =>
      self.report(batch, { values: [], failures: [{ position: 0, error: new Error() }], final: true }),
    lose: (agent, cause = 'gone', culprit = undefined) =>
      tell({ kind: 'agent-lost', agent, cause: { kind: cause, error: new Error(cause) }, culprit }),
    pass(ms) {
      nowMs += ms;
      return tell({ kind: 'tick' });
    },
    values: () => ofKind('succeeded').flatMap(({ values }) => values),
  };
  self.join(...Array.from({ length: agents }, (_, at) => at + 1));
  tell({
    kind: 'loop-opened',
    loop: 1,
    spec: { task: 'task', concurrency, retries, speculate, lane: '', accepts: () => true },
  });
  tell({ kind: 'items-read', loop: 1, available: items, ended: true });
  return self;
}
