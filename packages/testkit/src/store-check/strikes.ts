import { setTimeout as sleep } from 'node:timers/promises';
import type { NatsServer } from '../nats-servers.js';
import type { Role } from './client/roles.js';
import { EVERY_CLIENT, isConfirmed, nowMs } from './history.js';
import { Random } from './random.js';
import type { Stage } from './stage.js';

const BRIEF_MS = [200, 3000] as const;
const PAST_A_LEASE_MS = [11_000, 15_000] as const;
const RECOVERY_MS = 20_000;
const FILL_MS = 120_000;
const START_ATTEMPTS = 10;

type Range = readonly [least: number, most: number];
type Strike = () => Promise<void>;
interface Turn {
  stage: Stage;
  random: Random;
  /** Aborts when the time is up. A strike then heals at once. */
  signal: AbortSignal;
  report(strike: string): void;
}

/** Strikes NATS, the first server and the clients, and fills the store, side by side and each at its own pace. */
export async function strikeUntil(seed: string, shared: Omit<Turn, 'random'>): Promise<void> {
  const lanes = [
    { strikes: natsStrikes, calmMs: [4000, 12_000] },
    { strikes: firstServerStrikes, calmMs: [3000, 15_000] },
    { strikes: (turn) => clientStrikes(turn, ['producer', 'id-producer', 'agent-producer', 'cache-user']) },
    { strikes: (turn) => clientStrikes(turn, ['acceptor', 'streamer']) },
    { strikes: (turn) => [() => emptyAndFill(turn)], calmMs: [4000, 10_000] },
  ] satisfies { strikes(turn: Turn): Strike[]; calmMs?: Range }[];
  const ends = await Promise.allSettled(
    lanes.map(async ({ strikes, calmMs = [1000, 6000] }, lane) => {
      const turn = { ...shared, random: new Random(`${seed} lane ${lane}`) };
      for (const strike of turn.random.deal(strikes(turn))) {
        await pause(turn, calmMs);
        if (turn.signal.aborted) return;
        await strike();
      }
    }),
  );
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
}

export async function fill(stage: Stage, signal: AbortSignal): Promise<void> {
  const filled = stage.sees(({ type }) => type === 'filled', FILL_MS, signal);
  stage.order('fill');
  await filled;
}

async function emptyAndFill(turn: Turn): Promise<void> {
  const { stage, signal, report } = turn;
  const emptied = stage.sees(({ type }) => type === 'emptied', FILL_MS, signal);
  stage.withdraw('fill');
  await emptied;
  await pause(turn, [10_000, 30_000]);
  if (signal.aborted) return;
  report('fill the store');
  await fill(stage, signal);
}

function natsStrikes(turn: Turn): Strike[] {
  const { stage, random, report, signal } = turn;
  const all = stage.cluster.natsServers;
  const strike = (how: 'kill' | 'freeze', choose: () => NatsServer[], range: Range) => async () => {
    const [servers, fromMs] = [choose(), nowMs()];
    report(`${how} ${servers.map(({ name }) => name).join(', ')}`);
    await Promise.all(servers.map((server) => (how === 'kill' ? server.kill() : server.signal('SIGSTOP'))));
    await pause(turn, range);
    await Promise.all(servers.map((server) => (how === 'kill' ? server.restart() : server.signal('SIGCONT'))));
    // Holders are cut off until a lease can be changed again, which a confirmed acknowledgement shows.
    const healedMs = nowMs();
    const hasRecovered = await stage.sees(
      (event) => event.type === 'ack' && isConfirmed(event) && event.startMs > healedMs,
      RECOVERY_MS,
      signal,
    );
    const toMs = hasRecovered ? nowMs() : healedMs + RECOVERY_MS;
    stage.journal.record({ client: EVERY_CLIENT, type: 'impaired', fromMs, toMs });
  };
  const one = (): NatsServer[] => [random.pick(all)];
  return [
    strike('kill', one, BRIEF_MS),
    strike('kill', one, PAST_A_LEASE_MS),
    strike('kill', () => all, BRIEF_MS),
    strike('freeze', one, BRIEF_MS),
    strike('freeze', one, PAST_A_LEASE_MS),
    strike('freeze', () => all, BRIEF_MS),
  ];
}

/** No holder is excused by these: consumers must get on without the first server. */
function firstServerStrikes(turn: Turn): Strike[] {
  const { first } = turn.stage.cluster;
  const kill = (range: Range) => async () => {
    turn.report('kill the first server');
    await first.stop('SIGKILL');
    await pause(turn, range);
    // It may meet a NATS that is being struck, and is then started again, as a service would be.
    for (let attempt = 1; !first.isRunning; attempt++) {
      await first.start().catch((error) => (attempt < START_ATTEMPTS ? sleep(2000) : Promise.reject(error)));
    }
  };
  const freeze = (range: Range) => async () => {
    turn.report('freeze the first server');
    first.signal('SIGSTOP');
    await pause(turn, range);
    first.signal('SIGCONT');
  };
  return [BRIEF_MS, PAST_A_LEASE_MS].flatMap((range) => [kill(range), freeze(range)]);
}

function clientStrikes(turn: Turn, roles: Role[]): Strike[] {
  const { stage, random, report } = turn;
  const victims = stage.clients.filter(({ role }) => roles.includes(role));
  const kill = async (): Promise<void> => {
    const victim = random.pick(victims);
    report(`kill ${victim.name}`);
    victim.signal('SIGKILL');
  };
  const freeze = (range: Range) => async () => {
    const victim = random.pick(victims);
    const [client, fromMs] = [victim.life, nowMs()];
    report(`freeze ${victim.name}`);
    victim.signal('SIGSTOP');
    await pause(turn, range);
    victim.signal('SIGCONT');
    stage.journal.record({ client, type: 'impaired', fromMs, toMs: nowMs() });
  };
  return [kill, kill, freeze(BRIEF_MS), freeze(PAST_A_LEASE_MS)];
}

function pause({ random, signal }: Turn, range: Range): Promise<void> {
  return sleep(random.between(...range), undefined, { signal }).catch(() => {});
}
