import { expect, test } from 'vitest';
import { hasFeature, requireFeature, VISOR_FEATURES } from '../src/membership/features.js';
import { decodeMember, encodeMember } from '../src/membership/member.js';
import { memberNamed, startTestServer } from './test-server.js';

const read = (name, features) => decodeMember(encodeMember({ ...memberNamed(name), features }));

test('a visor announces the features of its version', async () => {
  const server = await startTestServer();
  const [operator, node] = await Promise.all([server.operator(), server.node()]);
  const { features: _, ...member } = memberNamed('a');
  await node.announce(member);
  expect((await operator.members()).map(({ features }) => features)).toEqual([VISOR_FEATURES]);
});

test('a record may list no features, or some that are unknown here, but nothing malformed', () => {
  expect(hasFeature(read('old', undefined), 'features')).toBe(false);
  expect(hasFeature(read('later', ['teleport', 'features']), 'features')).toBe(true);
  for (const features of ['features', [1], ['\u001b[2J'], {}]) expect(read('bad', features)).toBeUndefined();
});

test('what needs a feature is refused by name, with the nodes that lack it', () => {
  const [old, current] = [read('old', undefined), read('current', VISOR_FEATURES)];
  requireFeature([current], 'features', '--flag');
  expect(() => requireFeature([old, current], 'features', '--flag')).toThrow(
    '--flag needs a newer visor on old (1.0.0). Upgrade Taskvisor there',
  );
});

test('a platform that is missing or malformed is unknown, and the node stays', () => {
  const member = memberNamed('a');
  const nodeWith = (platform) => decodeMember(encodeMember({ ...member, node: { ...member.node, platform } })).node;
  const mac = { os: 'darwin', cpu: 'arm64', abi: '115' };
  expect(nodeWith({ ...mac, later: true }).platform).toStrictEqual(mac);
  for (const platform of [undefined, null, 'linux', { ...mac, libc: 7 }, { ...mac, os: '\u001b[2J' }]) {
    expect(nodeWith(platform)).toStrictEqual(member.node);
  }
});
