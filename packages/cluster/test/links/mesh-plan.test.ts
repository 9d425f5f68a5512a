import { encode } from '@taskvisor/wire';
import { expect, test } from 'vitest';
import { planMesh, routeOf } from '../../src/links/mesh-plan.js';

const routeTo = (node) => (node === 'lost' ? undefined : { node, host: '127.0.0.1', port: 1, job: 'j', silenceMs: 1 });

test('a plan finds each member, and nobody else, however the ids are spread', () => {
  const nodes = ['a', 'b', undefined];
  for (let layout = 0; layout < 3 ** 7; layout++) {
    const places = Array.from({ length: 9 }, (_, id) =>
      id % 8 ? nodes[Math.floor(layout / 3 ** (id - 1)) % 3] : undefined,
    );
    const members = places.flatMap((node, agent) => (node ? [{ agent, node }] : [])).reverse();
    const plans = planMesh(members, routeTo);
    expect(plans.map(({ self }) => self)).toEqual(members.map(({ agent }) => agent));
    if (members.length > 0) expect(places.map((_, id) => routeOf(plans[0], id)?.node)).toEqual(places);
  }
});

test('agents of a lost node have no route', () => {
  const [plan] = planMesh(
    [
      { agent: 1, node: 'a' },
      { agent: 2, node: 'lost' },
    ],
    routeTo,
  );
  expect(routeOf(plan, 2)).toBeUndefined();
});

test.each([
  ['turns', (index) => index % 4],
  ['blocks', (index) => Math.floor(index / 1000)],
])('a plan for 4,000 agents placed in %s is small', (_, nodeOf) => {
  const members = Array.from({ length: 4000 }, (_, index) => ({ agent: index + 1, node: `n${nodeOf(index)}` }));
  expect(encode(planMesh(members, routeTo)[0]).length).toBeLessThan(500);
});
