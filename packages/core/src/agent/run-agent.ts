import { decode, encode, type Message } from '@taskvisor/wire';
import { definitionKeys } from '../definitions/registry.js';
import { CHANNEL, type Hello, type ToAgent } from '../protocol/messages.js';
import { State } from '../state/state.js';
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
  let state: State;
  let runner: LoopRunner | undefined;
  let role: ReturnType<Role> | undefined;
  const master = new MasterLink(host, (message: Message) => {
    const head = message.head as ToAgent;
    if (message.channel !== CHANNEL.work) role?.receive(message);
    else if (head[0] === 'batch') runner?.addBatch(head, message.body);
    else if (head[0] === 'share') runner?.share(head[1], decode(message.body));
    else if (head[0] === 'cancel') runner?.cancel(head[1]);
    else if (head[0] === 'ping') master.post(['pong']);
    else if (head[0] === 'settle') setImmediate(() => master.post(['settled']));
    else if (head[0] === 'role') role = roles[head[1]]({ hello, host, master, state }, decode(message.body));
    else void start(decode(message.body) as Hello);
  });

  async function start(greeting: Hello): Promise<void> {
    hello = greeting;
    state = new State(host.openStore(hello));
    runner = new LoopRunner(hello, state, host.place, master);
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
