// All that agents load.
import { agent, type Self } from 'taskvisor';
import { type Checks, echo, type Finding, type Target } from './echo.js';
import { probe } from './probe.js';

/** Answers pings until it is killed, and measures the way to the nodes that the master names. */
export const checker = agent('taskvisor/check', async (self: Self<Checks>) => {
  await Promise.all([answerPings(self), takeOrder(self)]);
});

async function answerPings(self: Self<Checks>): Promise<void> {
  for (;;) {
    // With no `from`, since waiting for one agent would dial it, and hide that it cannot dial this one.
    const { from } = await self.receive('ping');
    await self.send(from, 'pong', null);
  }
}

async function takeOrder(self: Self<Checks>): Promise<void> {
  const { body: targets } = await self.receive('measure', { from: 0 });
  await self.send(0, 'measured', await Promise.all(targets.map((target) => measure(self, target))));
}

async function measure(self: Self<Checks>, target: Target): Promise<Finding> {
  const [obstacle, answer] = await Promise.all([
    probe(target),
    target.id === undefined ? undefined : echo(self, target.id),
  ]);
  return { to: target.name, obstacle, echo: answer };
}
