import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { nkeys } from 'nats';
import { expect, onTestFinished, test } from 'vitest';
import { startNatsServers } from '../../testkit/src/nats-servers.js';
import { setUpExternal } from '../../visor/src/server/external.js';
import { charterOf, loadIdentity, rotateIdentity, tokensOf } from '../../visor/src/server/identity.js';
import { openControlPlane } from '../src/compose/control-plane.js';
import { CharterWatch } from '../src/membership/charter-watch.js';
import { Connection } from '../src/nats/connection.js';
import { parseNatsUrls, readNatsCreds } from '../src/trust/external-nats.js';
import { formatToken, parseToken } from '../src/trust/token.js';
import { memberNamed } from './test-server.js';

async function startCluster(options?, creds?: string) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const nats = await startNatsServers(options);
  onTestFinished(nats.stop);
  const external = parseNatsUrls(nats.urls);
  if (creds) {
    writeFileSync(join(folder, 'creds'), creds);
    external.login = readNatsCreds(join(folder, 'creds'));
  }
  const identity = await loadIdentity(folder);
  await setUpExternal(identity, external);
  const tokens = (of = identity) => tokensOf(of, external.servers, external.login);
  return { nats, identity, external, tokens, rotate: (kind) => rotateIdentity(folder, identity, kind) };
}

async function open(token, options?) {
  const plane = await openControlPlane(parseToken(formatToken(token)), options);
  onTestFinished(plane.close);
  return plane;
}

test('a visor follows a new operator key from the next command, and never goes back', async () => {
  const { identity, tokens, rotate } = await startCluster();
  const memory = { known: undefined, save: (text) => Object.assign(memory, { known: text }) };
  const [old, node] = await Promise.all([open(tokens().token), open(tokens().nodeToken, { memory })]);
  const member = memberNamed('a');
  node.serve(member, async () => node.operatorKey().export({ format: 'der', type: 'spki' }));
  await node.announce(member);
  const obeyed = async () => Buffer.from(await old.request(member, Uint8Array.of(), 10_000));
  const oldKey = await obeyed();

  const next = rotate('operator');
  const operator = await open(tokens(next).token, { charter: charterOf(next) });
  const newKey = operator.operatorKey().export({ format: 'der', type: 'spki' });
  expect(newKey).not.toEqual(oldKey);
  expect(await obeyed()).toEqual(newKey);
  await expect(open(tokens().token)).rejects.toMatchObject({ code: 'TOKEN_REFUSED' });

  // As when NATS, or the first server, is restored from a backup.
  await open(tokens().token, { charter: charterOf(identity) });
  expect(await obeyed()).toEqual(newKey);
  expect((await open(tokens().nodeToken, { memory })).operatorKey().equals(operator.operatorKey())).toBe(true);
});

test('a rotated node token no longer makes a member, though NATS still lets it in', async () => {
  const { tokens, rotate } = await startCluster();
  await (await open(tokens().nodeToken)).announce(memberNamed('a'));
  expect(await (await open(tokens().token)).members()).toHaveLength(1);

  const next = rotate('node');
  const operator = await open(tokens(next).token, { charter: charterOf(next) });
  expect(await operator.members()).toEqual([]);
  await expect(open(tokens().nodeToken)).rejects.toMatchObject({ code: 'TOKEN_REFUSED' });
  const member = memberNamed('b');
  await (await open(tokens(next).nodeToken)).announce(member);
  expect(await operator.members()).toEqual([member]);
});

test('a .creds file logs in, and the stores fit what the account may hold', async () => {
  const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  function jwt(signer, subject, nats) {
    const claims = { iss: signer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
    const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
    return `${signed}.${Buffer.from(signer.sign(Buffer.from(signed))).toString('base64url')}`;
  }
  const system = nkeys.createAccount();
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, streams: -1, disk_storage: 2 ** 29 };
  const config = `operator: ${jwt(operator, operator, { type: 'operator' })}
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload {
      ${system.getPublicKey()}: ${jwt(operator, system, { type: 'account' })}
      ${account.getPublicKey()}: ${jwt(operator, account, { type: 'account', limits })}
    }`;
  const creds = [
    `-----BEGIN NATS USER JWT-----\r\n${jwt(account, user, { type: 'user', ...unlimited })}\r\n------END NATS USER JWT------`,
    `-----BEGIN USER NKEY SEED-----\r\n${Buffer.from(user.getSeed())}\r\n------END USER NKEY SEED------`,
  ].join('\r\n\r\n');
  const { nodeToken } = (await startCluster({ config }, creds)).tokens();
  expect(await (await open(nodeToken)).members()).toEqual([]);
  const seed = Buffer.from(nkeys.createUser().getSeed()).toString();
  await expect(open({ ...nodeToken, login: { ...nodeToken.login, seed } })).rejects.toMatchObject({
    code: 'NATS_REFUSED',
  });
});

async function boundsInMib(token) {
  const connection = await Connection.open(token);
  onTestFinished(() => connection.close());
  const streams = await connection.call(() => connection.manager.streams.list().next());
  const mib = (kind) =>
    streams.find(({ config }) => config.name === connection.subjects[`${kind}Stream`]).config.max_bytes / 2 ** 20;
  return Object.fromEntries(['code', 'log', 'queue', 'chunk', 'cache'].map((kind) => [kind, mib(kind)]));
}

test.for([
  { count: 1, storeMib: 150, code: 64 },
  { count: 1, storeMib: 300, code: 64 },
  { count: 1, storeMib: 530, code: 64 },
  { count: 1, storeMib: 600, code: 256 },
  { count: 1, storeMib: 1100, code: 256 },
  { count: 1, storeMib: 2400, code: 1024 },
  { count: 3, storeMib: 600, code: 256 },
])(
  'on $count of $storeMib MiB the code store has $code MiB, the others their shares, and a second set-up changes none',
  { timeout: 120_000 },
  async ({ code, ...options }) => {
    const { identity, external, tokens } = await startCluster(options);
    const bounds = await boundsInMib(tokens().token);
    expect(bounds.code).toBe(code);
    expect(Math.min(bounds.log, bounds.queue, bounds.cache, bounds.chunk / 2)).toBeGreaterThanOrEqual(code / 4);
    await setUpExternal(identity, external);
    expect(await boundsInMib(tokens().token)).toEqual(bounds);
  },
);

test.for([1, 3])(
  'on %i, a store that could not grow outlives a restart, and grows once there is room',
  { timeout: 120_000 },
  async (count) => {
    const { nats, identity, external, tokens } = await startCluster({ count, storeMib: 530 });
    const bounds = await boundsInMib(tokens().token);
    await (await open(tokens().token)).code.put('before', [Buffer.from('kept')]);
    async function restartWith(mib) {
      for (const { configFile, kill } of nats.servers) {
        await kill();
        writeFileSync(configFile, readFileSync(configFile, 'utf8').replace(/\d+MB/, `${mib}MB`));
      }
      for (const server of nats.servers) await server.restart();
      await setUpExternal(identity, external);
      expect(`${await buffer(await (await open(tokens().nodeToken)).code.get('before'))}`).toBe('kept');
      return boundsInMib(tokens().token);
    }
    expect(bounds.code).toBe(64);
    expect(await restartWith(530)).toEqual(bounds);
    expect(await restartWith(2400)).toEqual({ code: 1024, log: 256, queue: 256, chunk: 512, cache: 256 });
  },
);

test('a NATS with too little room says how much a cluster needs', async () => {
  await expect(startCluster({ storeMib: 100 })).rejects.toMatchObject({
    code: 'STORE_REFUSED',
    message: expect.stringMatching(/insufficient storage.* 146 MiB/),
  });
});

test('on three servers every stream has three replicas, and outlives its leader', { timeout: 120_000 }, async () => {
  const { nats, tokens } = await startCluster({ count: 3 });
  const connection = await Connection.open(tokens().nodeToken);
  onTestFinished(() => connection.close());
  await new CharterWatch(connection).refresh();
  expect(connection.replicas).toBe(3);
  const streams = await connection.call(() => connection.manager.streams.list().next());
  expect(streams.map(({ config }) => config.num_replicas)).toEqual(Array(12).fill(3));

  const [operator, node] = await Promise.all([open(tokens().token), open(tokens().nodeToken)]);
  await operator.code.put('before', [Buffer.from('kept')]);
  const { cluster } = await connection.call(() => connection.manager.streams.info(connection.subjects.codeStream));
  await nats.servers.find(({ name }) => name === cluster.leader).kill();
  await operator.code.put('after', [Buffer.from('new')]);
  expect(`${await buffer(await node.code.get('before'))}, ${await buffer(await node.code.get('after'))}`).toBe(
    'kept, new',
  );
});

test('a NATS that lacks the streams of the cluster counts as an outage, which a visor waits out', async () => {
  const { nodeToken } = (await startCluster()).tokens();
  await expect(open({ ...nodeToken, clusterId: '00'.repeat(6) })).rejects.toMatchObject({
    code: 'CLUSTER_UNREACHABLE',
    message: expect.stringContaining('does not hold this cluster'),
  });
});
