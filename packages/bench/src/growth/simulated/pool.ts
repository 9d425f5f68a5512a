import { setImmediate as nextTurn } from 'node:timers/promises';
import { check } from '../../measure.js';
import { AGENTS_ON_NODE } from './loop.js';
import {
  type AgentEvents,
  encode,
  type Launcher,
  Link,
  type NodeInfo,
  openCluster,
  type Store,
  type Transport,
  task,
} from './product.js';

const idle = task('idle', () => {});

/** The ms that the real master takes to start agents, link to them, replace one in a hundred, and close. */
export async function simulatePool(size: number): Promise<number> {
  const launcher = new PretendLauncher(size / AGENTS_ON_NODE);
  const store = { address: { kind: 'none' }, close: async () => {} } as unknown as Store;
  const startedMs = performance.now();
  const settings = { agents: { perCpu: 1 }, where: undefined, args: [], nodeWaitMs: 1000, store };
  const cluster = openCluster(launcher, { ...settings, logLevel: 'silent' });
  // A loop that waits for its input keeps the pool at its placement.
  const silence = { [Symbol.asyncIterator]: () => ({ next: () => new Promise<never>(() => {}) }) };
  const loop = cluster.forEach(silence, idle).catch(() => {});
  await nextTurn();
  check(launcher.agents.size === size, 'an agent for each CPU');
  for (const id of [...launcher.agents.keys()].slice(0, size / 100)) launcher.end(id);
  await nextTurn();
  check(launcher.agents.size === size, 'a new agent for each that ended');
  await Promise.all([cluster.close(), loop]);
  return performance.now() - startedMs;
}

/** Its agents say that they are ready, and no more. */
class PretendLauncher implements Launcher {
  readonly mode = 'distributed';
  readonly agents = new Map<number, AgentEvents>();
  private readonly members: NodeInfo[];

  constructor(nodes: number) {
    const kind = { region: 'here', labels: {}, cpus: AGENTS_ON_NODE, memoryMb: 1024 };
    this.members = Array.from({ length: nodes }, (_, at) => ({ name: `node-${at}`, ...kind }));
  }

  nodes = (): NodeInfo[] => this.members;
  maxAgents = (): number => AGENTS_ON_NODE;
  planMesh = (): unknown[] => [];
  watchNodes(): void {}

  launch(id: number, _node: string, events: AgentEvents): ReturnType<Launcher['launch']> {
    this.agents.set(id, events);
    queueMicrotask(() => {
      const [near, far] = transportPair();
      const link = new Link(far, { message() {}, closed() {} });
      events.linked(near);
      link.post(0, ['ready'], encode([]));
    });
    return { takeBack() {}, kill: () => this.end(id) };
  }

  end(id: number): void {
    const events = this.agents.get(id);
    this.agents.delete(id);
    events?.ended({ kind: 'killed' });
  }

  async close(): Promise<void> {
    for (const id of this.agents.keys()) this.end(id);
  }
}

function transportPair(): [Transport, Transport] {
  const receivers: Parameters<Transport['attach']>[0][] = [];
  const side = (own: number): Transport => ({
    pieceBytes: 1 << 16,
    bufferedBytes: 0,
    attach(receiver) {
      receivers[own] = receiver;
    },
    write(frame, _give, written) {
      queueMicrotask(() => {
        receivers[1 - own]?.frame(frame);
        written?.();
      });
    },
    end() {},
    close() {},
  });
  return [side(0), side(1)];
}
