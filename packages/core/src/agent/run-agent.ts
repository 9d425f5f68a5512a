import { decode, encode, type LinkMessage } from '@taskvisor/wire';
import { definitionKeys } from '../definitions/registry.js';
import { CHANNEL, type Hello, readToAgent, type ToAgent } from '../protocol/messages.js';
import { DurableState } from '../state/durable-state.js';
import type { AgentHost } from './agent-host.js';
import { LoopRunner } from './loop-runner.js';
import { MasterLink } from './master-link.js';
import type { Role } from './role.js';

export interface RunningAgent {
  /** The master shows it once for each key in the whole job. */
  warn(key: string, text: string): void;
  /**
   * For an agent whose thread outlives it: it starts nothing more, aborts the signals that it gave out, and closes its
   * link to the master and its store.
   */
  stop(): Promise<void>;
}

/**
 * Runs one agent: it loads the program, and then does as the master says. It changes nothing that belongs to the whole
 * thread, so several may share one. `prepare` runs before the program loads.
 */
export function runAgent(
  host: AgentHost,
  roles: Record<'agent' | 'service', Role>,
  prepare?: (hello: Hello) => Promise<void>,
): RunningAgent {
  let hello: Hello;
  let state: DurableState;
  let runner: LoopRunner | undefined;
  let role: ReturnType<Role> | undefined;
  const master = new MasterLink(host, (message: LinkMessage) => {
    if (message.channel !== CHANNEL.work) {
      role?.receive(message);
      return;
    }
    const head = readToAgent(message.head as ToAgent);
    if (head.kind === 'batch') runner?.addBatch(head, message.body);
    else if (head.kind === 'share') runner?.share(head.loop, decode(message.body));
    else if (head.kind === 'cancel') runner?.cancel(head.loop);
    else if (head.kind === 'ping') master.post(['pong']);
    else if (head.kind === 'settle') setImmediate(() => master.post(['settled']));
    else if (head.kind === 'role') role = roles[head.role]({ hello, host, master, state }, decode(message.body));
    else void start(decode(message.body) as Hello);
  });

  async function start(greeting: Hello): Promise<void> {
    hello = greeting;
    state = new DurableState(host.openStore(hello));
    runner = new LoopRunner(hello, state, host.scoreboard, master);
    await prepare?.(hello);
    try {
      await host.loadProgram();
      master.post(['ready'], encode(definitionKeys()));
    } catch (thrown) {
      master.post(['broken'], encode(master.explain(thrown)));
    }
  }

  return {
    warn: (key, text) => master.post(['warning', key, text]),
    async stop() {
      master.abort();
      if (runner === undefined) return;
      runner.close();
      role?.stop();
      await state.close();
    },
  };
}
