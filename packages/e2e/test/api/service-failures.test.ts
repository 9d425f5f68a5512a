import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline, Transform } from 'node:stream';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { callSignal, connect, dial, hangUp, listen, range } from 'taskvisor';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder, until } from '../cluster/rig.js';
import { inEveryMode, withoutCluster } from '../modes.js';
import { ENTRY, Frail } from './frail-service.js';

const SILENCE_MS = 3000;
const IN_FLIGHT = 16_384;

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

const times = (count, call) => Promise.all([...range(count)].map((n) => call(n)));
const codeOf = (call) => call.then(String, ({ code }) => code);
const newFile = () => join(temporaryFolder(), 'file');
/** On a busy machine a healthy call can time out too. */
const stateOf = (frail) => until(() => frail.state().catch(() => undefined));
const untilState = (frail, condition) => until(async () => condition(await stateOf(frail)));

let printed = [];
beforeEach(() => {
  printed = [];
  const spy = vi.spyOn(console, 'error').mockImplementation((_, level, text) => printed.push(`${level}: ${text}`));
  return () => spy.mockRestore();
});

/** What holds for every proxy, from `start` or from `dial`. */
function callersThatLeave(open) {
  test('a service goes on serving after more calls than fit in flight have timed out', async () => {
    const frail = await open({ timeout: 1000 });
    const { id } = await stateOf(frail);
    let sent = 0;
    while (sent <= IN_FLIGHT) {
      const errors = await times(IN_FLIGHT, () => frail.never().catch((error) => error));
      sent += errors.filter(({ message }) => message.endsWith('It may still be running.')).length;
      expect(await stateOf(frail)).toMatchObject({ id });
    }
  });

  test('streams that nobody reads hold up no call, and can still be read', async () => {
    const frail = await open();
    const streams = [...range(IN_FLIGHT + 10)].map(() => frail.idle());
    expect(await frail.state()).toMatchObject({ openStreams: IN_FLIGHT + 10 });
    gc();
    expect(await streams[0].next()).toEqual({ done: false, value: 'welcome' });
    await Promise.all(streams.map((stream) => stream.return()));
  });

  test('a dropped stream is closed once it is collected, unless a value is awaited', async () => {
    const frail = await open();
    const secondOf = async (stream) => (await stream.next()) && { promise: stream.next() };
    const awaited = await secondOf(frail.news());
    await times(50, (n) => (n % 2 ? frail.count().next() : void frail.news()));
    await untilState(frail, ({ openStreams }) => gc() ?? openStreams === 1);
    await frail.publish('late');
    expect(await awaited.promise).toEqual({ done: false, value: 'late' });
    await untilState(frail, ({ openStreams }) => gc() ?? openStreams === 0);
  });

  test('a break aborts the signal of a generator whose feed is quiet', async () => {
    const frail = await open();
    await times(20, async (n) => {
      for await (const _ of n % 2 ? frail.news() : frail.newsLater()) break;
    });
    await untilState(frail, ({ listeners, openStreams }) => listeners === 0 && openStreams === 0);
    expect(printed).toEqual([]);
  });

  test('a break destroys a quiet Readable', async () => {
    const frail = await open();
    for await (const _ of frail.quietReadable()) {
      expect(await frail.state()).toMatchObject({ openStreams: 1 });
      break;
    }
    await untilState(frail, ({ openStreams }) => openStreams === 0);
  });

  test('a timeout aborts the signal of a method and of a generator, and an answer does not', async () => {
    const frail = await open({ timeout: 1000 });
    const news = frail.news();
    expect([await frail.watch(true), (await news.next()).value]).toEqual([true, 'welcome']);
    expect(await Promise.all([frail.watch(), news.next()].map(codeOf))).toEqual(['TIMEOUT', 'TIMEOUT']);
    await untilState(frail, ({ listeners, aborts }) => listeners === 0 && aborts.length > 0);
    expect((await stateOf(frail)).aborts).toEqual(['AbortError ABORTED']);
  });

  test('callSignal is refused after an await', async () => {
    await expect((await open()).askLate()).rejects.toMatchObject({ code: 'NOT_IN_A_CALL' });
  });

  test('a result is what it was when its method returned', async () => {
    const frail = await open();
    expect(await times(3, (n) => frail.note(n))).toEqual([[0], [0, 1], [0, 1, 2]]);
  });
}

withoutCluster('with listen and dial', () => {
  async function serve(options) {
    const frail = new Frail.class();
    const host = await listen(`unix:${newFile()}`, { frail }, options);
    onTestFinished(() => host.close());
    return { frail, address: host.address, host };
  }
  async function open(address, options) {
    const proxy = await dial(address, 'frail', options);
    onTestFinished(() => hangUp(proxy));
    return proxy;
  }

  async function slowRelay(address) {
    const relay = { address: `unix:${newFile()}`, isSlow: false };
    const server = createServer((caller) => {
      const host = createConnection(address.slice('unix:'.length));
      const transform = (bytes, _, done) => (relay.isSlow ? setTimeout(done, 5, null, bytes) : done(null, bytes));
      pipeline(caller, new Transform({ transform }), host, caller, () => {});
    });
    onTestFinished(() => void server.close());
    await once(server.listen(relay.address.slice('unix:'.length)), 'listening');
    return relay;
  }

  callersThatLeave(async (options) => open((await serve()).address, options));

  test('callSignal is refused outside a call', () => {
    expect(() => callSignal()).toThrow(/at the start of a method/);
  });

  test("a method has its signal behind the host's around, already aborted if the caller has left", async () => {
    const seen = [];
    const clock = { now: () => seen.push(callSignal().aborted) };
    const around = async (_call, next) => {
      const signal = callSignal();
      await until(() => signal.aborted);
      return next();
    };
    const host = await listen(`unix:${newFile()}`, { frail: clock }, { around });
    onTestFinished(() => host.close());
    expect(await codeOf((await open(host.address, { timeout: 1000 })).now())).toBe('TIMEOUT');
    await until(() => seen.length > 0);
    expect(seen).toEqual([true]);
  });

  test('a host that closes aborts the signals of the calls that it cuts off', async () => {
    const { frail, address, host } = await serve();
    const proxy = await open(address);
    const outcome = codeOf(proxy.watch());
    await proxy.who();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const closed = host.close();
    await until(() => vi.advanceTimersByTime(1000) && frail.aborts.length > 0);
    await closed;
    expect([await outcome, frail.aborts]).toEqual(['CALL_LOST', ['AbortError ABORTED']]);
  });

  test('a method that closes its own host is still answered', async () => {
    const host = await listen(`unix:${newFile()}`, { frail: { quit: () => host.close() && 'bye' } });
    expect(await (await open(host.address)).quit()).toBe('bye');
  });

  test('the arguments of streams that have yielded do not count against the limit of a proxy', async () => {
    const frail = await open((await serve()).address);
    const ballast = Buffer.alloc(32 * 2 ** 20);
    const streams = [];
    for (const _ of range(9)) {
      streams.push(frail.count(100, ballast));
      expect(await streams.at(-1).next()).toEqual({ done: false, value: 0 });
    }
    await Promise.all(streams.map((stream) => stream.return()));
  });

  test('arguments do not pile up behind calls that have timed out, on a link too slow for them', async () => {
    const { address } = await serve();
    const slow = await slowRelay(address);
    const frail = await open(slow.address, { timeout: 300 });
    slow.isSlow = true;
    const ballast = Buffer.alloc(16 * 2 ** 20);
    const fateOf = () => frail.who(ballast).catch(({ message }) => message);
    await times(5, fateOf);
    for (const _ of range(5)) expect(await fateOf()).toMatch(/not sent, because .* not caught up/);
    slow.isSlow = false;
    await stateOf(frail);
  });

  test('return does not wait for a stream that has yet to open', async () => {
    const frail = await open((await serve()).address, { timeout: 500 });
    const call = frail.never();
    const left = call[Symbol.asyncIterator]().return();
    expect(await Promise.race([left, call])).toEqual({ done: true, value: undefined });
  });
});

inEveryMode((mode) => {
  beforeAll(() => void vi.stubEnv('VISOR_SILENCE_MS', String(SILENCE_MS)));
  afterAll(() => void vi.unstubAllEnvs());
  const cluster = mode.share(ENTRY, { agents: 1, logLevel: 'info' });

  async function start(options) {
    const frail = await cluster().start(Frail, options);
    onTestFinished(() => cluster().stop(frail));
    return frail;
  }
  const answersOf = async (frail) => new Set(await times(20, () => codeOf(frail.who())));

  callersThatLeave(start);

  mode.testIf('ownThread')('a replica that is stuck is avoided, and then replaced with a warning', async () => {
    const frail = await start({ replicas: 2, timeout: 1000 });
    const before = await answersOf(frail);
    expect(await codeOf(frail.block())).toBe('TIMEOUT');
    const [healthy, ...others] = await answersOf(frail);
    expect([before.has(healthy), others]).toEqual([true, []]);

    await until(async () => [...(await answersOf(frail))].some((id) => id !== 'TIMEOUT' && !before.has(id)));
    expect(await answersOf(frail)).toContain(healthy);
    expect(printed).toEqual([
      expect.stringMatching(/^warn: A replica of "frail" on node .* fresh state.* nothing for 3 s.* blocked/),
    ]);
  });

  mode.testIf('ownThread')(
    'a replica that comes round in time keeps its state, and never runs the calls held back',
    async () => {
      const frail = await start({ timeout: 500 });
      const { id } = await stateOf(frail);
      const file = newFile();
      expect(await codeOf(frail.blockUntil(file))).toBe('TIMEOUT');
      await expect(frail.note('held back')).rejects.toMatchObject({
        code: 'TIMEOUT',
        message: expect.stringMatching(/It was not sent, because .* earlier call timed out/),
      });
      writeFileSync(file, '');
      expect(await stateOf(frail)).toMatchObject({ id, notes: [] });
    },
  );

  mode.testIf('ownThread')(
    'a backlog of synchronous calls is answered as it goes, and those that time out are dropped',
    async () => {
      const frail = await start({ timeout: 1000 });
      const { id } = await stateOf(frail);
      // Together they would block for far longer than the silence.
      const outcomes = await times(200, () => codeOf(frail.block(100)));
      expect([outcomes[0], outcomes.at(-1)]).toEqual(['undefined', 'TIMEOUT']);
      expect(await stateOf(frail)).toMatchObject({ id });
      expect(printed).toEqual([]);
    },
  );

  mode.testIf('ownThread')('a value of a slow synchronous generator arrives before the next is made', async () => {
    const file = newFile();
    const seen = [];
    for await (const n of (await start()).handOver(file)) {
      seen.push(n);
      writeFileSync(file, '');
    }
    expect(seen).toEqual([1, 2]);
  });

  test('a replica whose async methods hang is avoided for a while, and keeps its state', async () => {
    const frail = await start({ replicas: 2, timeout: 1000 });
    const deaf = await frail.deafen();
    await until(async () => (await codeOf(frail.who())) === 'TIMEOUT');
    for (const _ of range(20)) expect(await frail.who()).not.toBe(deaf);
    await untilState(frail, ({ id }) => id === deaf);
    expect(printed).toEqual([]);
  });

  mode.testIf('ownThread')(
    'a replica that cannot start is tried until it can, and calls meanwhile say why they fail',
    async () => {
      const fault = newFile();
      const frail = await start({ args: [fault], timeout: 500 });
      writeFileSync(fault, 'throw');
      await frail.crash().catch(() => {});
      await until(() => existsSync(`${fault}.log`) && readFileSync(`${fault}.log`).length >= 5);
      await expect(frail.who()).rejects.toMatchObject({
        code: 'TIMEOUT',
        message: expect.stringMatching(/not sent, because .* starts have failed .* the database is away/),
        cause: { message: 'the database is away' },
      });
      rmSync(fault);
      await stateOf(frail);
      expect(printed).toEqual([
        expect.stringMatching(/^warn: .* was lost, and starts again/),
        expect.stringMatching(/^warn: .* failed to start, and is tried again.* the database is away/),
        'info: A replica of "frail" serves again.',
      ]);
    },
  );
});

withoutCluster('with the clock wound forward', () => {
  async function crashed(kind) {
    const cluster = await connect({ entry: ENTRY, cluster: false, agents: 1, logLevel: 'warn' });
    onTestFinished(() => cluster.close());
    const fault = newFile();
    const frail = await cluster.start(Frail, { args: [fault] });
    writeFileSync(fault, kind);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    await frail.crash().catch(() => {});
    // Waiting moves a fake clock too.
    await until(() => existsSync(`${fault}.log`));
    return { frail, fault };
  }

  test('a call without a timeout waits 30 s for a replica, and then says why there is none', async () => {
    const { frail, fault } = await crashed('throw');
    await until(() => printed.length === 2);
    const failure = frail.who().catch((error) => error);
    vi.advanceTimersByTime(30_000);
    expect(await failure).toMatchObject({
      code: 'SERVICE_UNAVAILABLE',
      message: expect.stringMatching(/within 30 s, because .* the database is away/),
    });
    rmSync(fault);
    const answer = vi.fn();
    frail.who().then(answer, answer);
    await until(() => answer.mock.calls.length > 0);
    expect(answer).toHaveBeenCalledWith(expect.any(String));
  });

  test('a replica whose start hangs is ended, and tried again', async () => {
    const { frail, fault } = await crashed('hang');
    rmSync(fault);
    await until(() => vi.advanceTimersByTime(5000) && printed.length === 2);
    expect(printed[1]).toMatch(/failed to start.* did not start within/);
    const answer = vi.fn();
    frail.who().then(answer, answer);
    await until(() => answer.mock.calls.length > 0);
    expect(answer).toHaveBeenCalledWith(expect.any(String));
  });
});
