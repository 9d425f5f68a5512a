import { expect, test } from 'vitest';
import { hostFacing, outwardHost } from '../../src/daemon/addresses.js';
import { defaultNodeName } from '../../src/daemon/node-options.js';

const lo = [{ address: '127.0.0.1', family: 'IPv4', internal: true }];
const entry = (address) => ({ address, family: address.includes(':') ? 'IPv6' : 'IPv4', internal: false });

test('the outward address skips loopback and link-local ones, and suits the bind address', () => {
  const sixOnly = ['fe80::1', 'fd00::1', '169.254.1.1'].map(entry);
  expect(outwardHost('0.0.0.0', { lo, eth0: [...sixOnly, entry('10.0.0.5')] })).toBe('10.0.0.5');
  expect(outwardHost('::', { lo, eth0: sixOnly })).toBe('fd00::1');
  expect(outwardHost('0.0.0.0', { lo, eth0: sixOnly })).toBe('127.0.0.1');
});

test('a node that joins finds the address that faces NATS', async () => {
  expect(await hostFacing(['127.0.0.1:7420'], '0.0.0.0')).toBe('127.0.0.1');
});

test('any host name gives a node name', () => {
  expect(['web-1.test', '_my box', '電脳'].map((host) => defaultNodeName(host))).toEqual([
    'web-1.test',
    'my-box',
    'node',
  ]);
});
