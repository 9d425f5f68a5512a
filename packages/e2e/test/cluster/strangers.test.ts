import { spawn } from 'node:child_process';
import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { formatToken, KeyExchange, nodeKeyOf, parseAddress, parseToken, Relay } from '@taskvisor/control';
import { connectTls, encodePreamble, readAnswer } from '@taskvisor/wire';
import { dial, hangUp } from 'taskvisor';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { fileInMemory, makePart } from '../../../bundle/src/shipment/part-writer.js';
import { grantJob, signLaunch } from '../../../control/src/launch/launch-command.js';
import { encodeMember } from '../../../control/src/membership/member.js';
import { subjectKey } from '../../../control/src/nats/subjects.js';
import { signOrder } from '../../../control/src/records/orders.js';
import { handshakeAsCaller } from '../../../core/src/rpc/sockets/handshake.js';
import { deriveKeys } from '../../../core/src/rpc/sockets/secret.js';
import { type DevCluster, startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { createCertificates } from '../../../visor/src/server/certificates.js';
import { oneTask } from './programs.js';
import { CLI, ROOT, rigOn, temporaryFolder, until, watch } from './rig.js';
import {
  call,
  closed,
  connectionFor,
  forward,
  holdJob,
  knock,
  pack,
  planeFor,
  serve,
  startAgent,
} from './strangers.js';

const FRAME_OF_4_GIB = Buffer.of(0xff, 0xff, 0xff, 0xff, 1, 0, 0, 0, 0, 0, 0);

let cluster: DevCluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster.stop());

describe('random bytes, HTTP, a frame of 4 GiB and 1,000 idle connections', () => {
  /** Resolves once the foreign callers are dropped and the idle ones are connected. */
  async function crowd(port) {
    const noise = createHash('shake256', { outputLength: 65_536 }).update('noise').digest();
    for (const bytes of [noise, 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n', FRAME_OF_4_GIB]) {
      const socket = call(port);
      socket.write(bytes);
      await closed(socket);
      expect(socket.bytesRead).toBe(0);
    }
    const idle = Array.from({ length: 1000 }, () => call(port).resume());
    await Promise.all(idle.map((socket) => once(socket, 'connect')));
    return () => until(() => idle.every((socket) => socket.closed));
  }

  test('disturb neither a job on the mesh port nor a call to listen, and the idle are dropped in time', async () => {
    const job = await holdJob(rigOn(cluster));
    const host = await startHost();
    const service = await dial(host.address, 'gate', { secret: host.secret });
    onTestFinished(() => hangUp(service));
    const waiting = service.wait();
    const idleDropped = await Promise.all([crowd(cluster.nodes[0].port), crowd(host.port)]);

    // Only a caller with a key gets as far as frames.
    const own = await launchByHand();
    const socket = call(cluster.nodes[0].port);
    socket.write(encodePreamble(own.preamble, own.key));
    await readAnswer(socket);
    const pipes = [
      await connectTls(socket, own.key),
      await handshakeAsCaller(call(host.port), host.address, await deriveKeys(host.secret)),
    ];
    for (const pipe of pipes) pipe.write(FRAME_OF_4_GIB);
    await Promise.all(pipes.map(closed));
    await until(() => new RegExp(`${own.preamble.job} ended: .*a frame claims`).test(cluster.log()));

    expect(await rigOn(cluster).output(oneTask('return 7;'))).toBe('7\n');
    await service.open();
    expect(await waiting).toBe('opened');
    await job.finish();
    await Promise.all(idleDropped.map((dropped) => dropped()));
    expect(host.command.stderr).toBe('');
  });
});

describe('a node token', () => {
  test('cannot launch, kill or drain, nor use again or change a launch that it overhears', async () => {
    const token = parseToken(cluster.nodeToken);
    const plane = await planeFor(token);
    const [member] = await plane.members();
    const overheard = [];
    const { nats, subjects } = await connectionFor(token);
    nats.subscribe(subjects.command('*'), { callback: (_, message) => overheard.push(Buffer.from(message.data)) });
    await nats.flush();
    const rig = rigOn(cluster);
    const job = await holdJob(rig);
    const [launch] = await until(() => overheard.length > 0 && overheard);
    const { job: id, digest } = JSON.parse(JSON.parse(launch).grant.text);

    for (const args of [
      ['run', 'program.ts'],
      ['kill', id],
      ['drain', 'node-1'],
    ]) {
      const command = visor(rig, [args[0], '--cluster', 'node-token', args[1]]);
      expect([await command.ended, command.stderr]).toEqual([1, expect.stringContaining('That is a node token')]);
    }

    // The command line's refusal is only a courtesy. These go to the visor and the master themselves.
    const verdict = async (payload) => JSON.parse(Buffer.from(await plane.request(member, payload, 20_000))).code;
    const target = { node: member.node.name, instance: member.instance, epoch: 0 };
    const exchangeKey = new KeyExchange().publicKey;
    for (const key of [nodeKeyOf(token.password), generateKeyPairSync('ed25519').privateKey]) {
      const kill = signOrder(key, { kind: 'kill', job: id }, target);
      const commands = [
        signLaunch(grantJob(key, digest), { ...target, silenceMs: 15_000, exchangeKey }),
        signOrder(key, { kind: 'detach', job: id, program: 'a', digest, exchangeKey, sealed: '' }, target),
        signOrder(key, { kind: 'drain', on: true }, target),
        kill,
      ];
      expect(await Promise.all(commands.map(verdict))).toEqual(commands.map(() => 'BAD_SIGNATURE'));
      expect(await plane.jobs.tell(id, kill)).toBe(true);
    }
    expect(await verdict(launch)).toBe('REPLAYED');
    expect(await verdict(Buffer.from(String(launch).replaceAll(digest, 'a'.repeat(64))))).toBe('BAD_SIGNATURE');
    await job.finish();
  });

  test("does not stop a job by taking its node's name", async () => {
    const rig = rigOn(cluster);
    const victim = rig.join('victim');
    const plane = await planeFor(cluster.nodeToken);
    const member = await until(async () => (await plane.members()).find(({ node }) => node.name === 'victim'));
    const job = await holdJob(rig, ['--where=name=victim']);

    const { nats, subjects, jetStream } = await connectionFor(parseToken(cluster.nodeToken));
    const record = encodeMember({ ...member, instance: 'other' });
    nats.subscribe(subjects.ping(subjectKey('other')), { callback: (_, message) => message.respond(record) });
    await jetStream.publish(subjects.roster(subjectKey('victim')), record);
    await victim.until(() => victim.stderr.includes('running node named "victim"'));
    await job.finish();
    expect(await victim.ended).toBe(1);
  });
});

describe('a node runs nothing of a shipment', () => {
  const refusal = (text) => ({ kind: 'refused', error: { message: expect.stringContaining(text) } });

  test('that was altered in the store', async () => {
    const shipment = await pack("console.log('as written');");
    const { code } = await planeFor(cluster.token);
    const parts = await Promise.all(shipment.parts.map(async (part) => [part, await textOf(part.read())]));
    const [part, text] = parts.find(([, text]) => text.includes('as written'));
    await code.put(part.digest, [Buffer.from(text.replaceAll('as written', 'as altered'), 'latin1')]);
    const refused = await startAgent(cluster, shipment);
    expect(refused).toMatchObject({ printed: '', exit: refusal('do not match the digest') });
    await refused.launcher.close();

    expect(await startAgent(cluster, shipment)).toMatchObject({ printed: 'as written\n' });
  });

  test.each([
    ['climbs', (outside) => ({ file: `${'../'.repeat(30)}${outside.slice(1)}/file`, links: [] })],
    ['follows a link', (outside) => ({ file: 'door/file', links: [{ path: 'door', target: outside }] })],
  ])('with a path that %s out of its folder, though the operator signed it', async (_, plan) => {
    const outside = temporaryFolder();
    const { file, links } = plan(outside);
    const sound = await pack("console.log('ran');");
    const part = await makePart('part', [fileInMemory(file, Buffer.from('text'))]);
    const fields = JSON.parse(Buffer.from(sound.manifest).toString());
    fields.parts.push({ digest: part.digest, bytes: part.bytes, at: '.' });
    fields.links.push(...links);
    const manifest = Buffer.from(JSON.stringify(fields));
    const digest = createHash('sha256').update(manifest).digest('hex');

    const agent = await startAgent(cluster, { ...sound, digest, manifest, parts: [...sound.parts, part] });
    expect(agent).toMatchObject({ printed: '', exit: refusal('does not stay inside') });
    expect(readdirSync(outside)).toEqual([]);
  });
});

test("a job's keys open its own mesh and relay door, and not another's, also for a node that comes through NATS", async () => {
  const shipment = await pack("console.log('ready');");
  const [{ instance, port }] = await (await planeFor(cluster.token)).members();
  const [one, other] = await Promise.all(
    [1, 2].map(async () => {
      const { launcher } = await startAgent(cluster, shipment);
      const { credential } = await launcher.job.codeFor(launcher.nodes()[0]);
      return { id: credential.job, key: launcher.job.meshKey };
    }),
  );
  const own = await launchByHand();
  const verdict = (job, to, key) => knock(call(port), encodePreamble({ job, instance, to, from: 2, serial: 1e9 }, key));

  for (const key of [other.key, own.key]) {
    for (const to of [1, 'control', 'pulse', 'relay']) expect(await verdict(one.id, to, key)).toBe('WRONG_KEY');
  }
  expect(await verdict(one.id, 'control', one.key)).toBe('WRONG_KEY');
  expect(await verdict('nobody', 'relay', other.key)).toBe('UNKNOWN_JOB');
  for (const to of [1, 'relay']) expect(await verdict(other.id, to, other.key)).toBe('welcome');

  const relay = new Relay(parseToken(cluster.nodeToken), 'data');
  onTestFinished(() => relay.close());
  const pipe = await serve(async (socket) => (await relay.connect(instance, socket))());
  expect(await knock(call(pipe.port), encodePreamble(own.preamble, other.key))).toBe('WRONG_KEY');
  expect(await knock(call(pipe.port), encodePreamble(own.preamble, own.key))).toBe('welcome');
});

test('a server with another CA is told nothing by join or login, nor by a client that reconnects', async () => {
  const token = parseToken(cluster.nodeToken);
  const other = await createCertificates(token.clusterId);
  const impostor = { isOn: false, callers: 0, heard: '' };
  const { port, dropAll } = await serve((plain) => {
    if (!impostor.isOn) return forward(plain, parseAddress(token.servers[0]).port);
    plain.write(`INFO ${JSON.stringify({ version: '2.9.10', proto: 1, tls_required: true })}\r\n`);
    new TLSSocket(plain, { isServer: true, cert: `${other.server}\n${other.authority}`, key: other.serverKey })
      .on('error', () => {})
      .on('close', () => impostor.callers++)
      .on('data', (data) => {
        impostor.heard += data;
      });
  });
  const through = (text) => formatToken({ ...parseToken(text), servers: [`127.0.0.1:${port}`] });

  const plane = await planeFor(through(cluster.nodeToken));
  impostor.isOn = true;
  dropAll();
  await until(() => impostor.callers > 0);
  const rig = rigOn(cluster);
  for (const args of [
    ['join', through(cluster.nodeToken), '--bind=127.0.0.1', '--port=0'],
    ['login', through(cluster.token)],
  ]) {
    const command = visor(rig, args);
    expect([await command.ended, command.stderr]).toEqual([1, expect.stringMatching(/certificate|not the cluster/)]);
  }
  impostor.isOn = false;
  await until(() => plane.members().catch(() => undefined));
  expect(impostor.heard).toBe('');
});

function visor({ folder }, args) {
  const env = { ...process.env, VISOR_HOME: join(folder, 'home') };
  const command = watch(spawn(process.execPath, [CLI, ...args], { cwd: folder, env }));
  onTestFinished(() => void command.child.kill('SIGTERM'));
  return command;
}

/** Launches a job with no code, and gives what opens its control link. */
async function launchByHand() {
  const token = parseToken(cluster.token);
  const plane = await planeFor(token);
  const [member] = await plane.members();
  const { instance } = member;
  const [credential, exchange] = [grantJob(token.operatorKey, 'a'.repeat(64)), new KeyExchange()];
  const request = { node: member.node.name, instance, epoch: 0, silenceMs: 15_000, exchangeKey: exchange.publicKey };
  await plane.request(member, signLaunch(credential, request), 20_000);
  return {
    preamble: { job: credential.job, instance, to: 'control', from: 0, serial: 1 },
    key: exchange.controlKey(member.exchangeKey, credential.job),
  };
}

async function startHost() {
  const secret = 'a secret that is long enough for a test';
  const source = `
    let open;
    const opened = new Promise((resolve) => (open = resolve));
    const gate = { wait: () => opened, open: () => open('opened') };
    require(${JSON.stringify(ROOT)})
      .listen('tcp://127.0.0.1:0', { gate }, { secret: ${JSON.stringify(secret)} })
      .then(({ address }) => console.log(address));`;
  const command = watch(spawn(process.execPath, ['-e', source]));
  onTestFinished(async () => {
    command.child.kill('SIGKILL');
    await command.ended;
  });
  await command.until(() => command.stdout.endsWith('\n'));
  const address = command.stdout.trim();
  return { command, address, port: Number(new URL(address).port), secret };
}

async function textOf(chunks) {
  let text = '';
  for await (const chunk of chunks) text += Buffer.from(chunk).toString('latin1');
  return text;
}
