import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { grantJob, signLaunch } from '../../../control/src/launch/launch-command.js';
import { signOrder } from '../../../control/src/records/orders.js';
import { LaunchGuard } from '../../src/jobs/launch-guard.js';

const operator = generateKeyPairSync('ed25519');
const stranger = generateKeyPairSync('ed25519');
const credential = grantJob(operator.privateKey, 'digest-1');
const request = { node: 'box1', instance: 'first', epoch: 0, silenceMs: 15_000, exchangeKey: 'key-1' };
const newGuard = (noncesInEpoch) =>
  new LaunchGuard({ operatorKey: () => operator.publicKey, node: 'box1', instance: 'first' }, noncesInEpoch);

function verdict(payload, guard = newGuard()) {
  try {
    guard.admit(Buffer.from(payload));
    return 'admitted';
  } catch (error) {
    return error.code;
  }
}

test('a signed launch is admitted, once', () => {
  const guard = newGuard();
  const command = signLaunch(credential, request);
  expect(guard.admit(command)).toMatchObject({ ...request, job: credential.job, digest: 'digest-1' });
  expect(verdict(command, guard)).toBe('REPLAYED');
});

test.each([
  ['digest-1', 'digest-2'],
  ['key-1', 'key-2'],
  ['15000', '15001'],
  ['box1', 'box2'],
  [credential.job, 'another'],
])('a launch with %s changed to %s is refused', (from, to) => {
  expect(verdict(String(signLaunch(credential, request)).replaceAll(from, to))).toBe('BAD_SIGNATURE');
});

test('a launch for another node, or for an earlier run of this one, is refused', () => {
  expect(verdict(signLaunch(credential, { ...request, node: 'box2' }))).toBe('WRONG_TARGET');
  expect(verdict(signLaunch(credential, { ...request, instance: 'earlier' }))).toBe('WRONG_TARGET');
});

test('a grant or a launch signed by another key is refused', () => {
  expect(verdict(signLaunch(grantJob(stranger.privateKey, 'digest-1'), request))).toBe('BAD_SIGNATURE');
  expect(verdict(signLaunch({ ...credential, jobKey: stranger.privateKey }, request))).toBe('BAD_SIGNATURE');
});

test("a job's key cannot launch under another job's grant", () => {
  const { grant } = grantJob(operator.privateKey, 'digest-2');
  expect(verdict(signLaunch({ ...credential, grant }, request))).toBe('BAD_SIGNATURE');
});

test('a launch stays void after its nonce is forgotten', () => {
  const guard = newGuard(2);
  const [first, second] = [signLaunch(credential, request), signLaunch(credential, request)];
  const verdicts = [first, second, first].map((command) => verdict(command, guard));
  expect(verdicts).toEqual(['admitted', 'admitted', 'STALE_EPOCH']);
  expect(verdict(signLaunch(credential, { ...request, epoch: guard.epoch }), guard)).toBe('admitted');
});

test("an order is obeyed once, and only with the operator's own signature", () => {
  const guard = newGuard();
  const signedBy = (key) => signOrder(key, { kind: 'kill', job: credential.job }, request);
  const order = signedBy(operator.privateKey);
  const commands = [signedBy(stranger.privateKey), signedBy(credential.jobKey), order, order];
  expect(commands.map((command) => verdict(command, guard))).toEqual([
    'BAD_SIGNATURE',
    'BAD_SIGNATURE',
    'admitted',
    'REPLAYED',
  ]);
});

test('another protocol version is refused, naming both', () => {
  const command = String(signLaunch(credential, request)).replace('"protocol":1', '"protocol":2');
  expect(() => newGuard().admit(Buffer.from(command))).toThrow(/version 1, .* version 2/);
});

test.each(['', 'null', '{}', '{"protocol":1,"type":"launch"}', '\0\0\0'])('%j is no command', (text) => {
  expect(verdict(text)).toBe('BAD_COMMAND');
});
