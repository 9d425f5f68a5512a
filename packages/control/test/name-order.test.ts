import { expect, test } from 'vitest';
import { compareNames } from '../src/membership/name-order.js';

test('the names of nodes are ordered as a collator orders them', () => {
  const names = ['node-10', 'Node-2', 'node-2', 'node', 'node_1', 'node.1', 'node1', 'nodea', 'B', 'a', '10', '9'];
  expect(names.toSorted(compareNames)).toEqual(names.toSorted(new Intl.Collator('en', { numeric: true }).compare));
});
