import { activeHandles, markInternal, setLogLevel } from '@taskvisor/base';
import { decode, encode, type Message, watchLosses } from '@taskvisor/wire';
import { definitionKeys } from '../definitions/registry.js';
import { CHANNEL, type Hello, type ToAgent } from '../protocol/messages.js';
import { State } from '../state/state.js';
import type { AgentHost } from './agent-host.js';
import { checkHeapLimit } from './heap-limit.js';
import { LoopRunner } from './loop-runner.js';
import { MasterLink } from './master-link.js';
import type { Role } from './role.js';

let serving = false;

/** Makes this thread or process an agent: it loads the program, and then does as the master says. */
export function runAgent(host: AgentHost, roles: Record<'agent' | 'service', Role>): void {
  serving = true;
  let hello: Hello;
  let state: State;
  let runner: LoopRunner | undefined;
  let role: ReturnType<Role> | undefined;
  const master = new MasterLink(host, (message: Message) => {
    const head = message.head as ToAgent;
    if (message.channel !== CHANNEL.work) role?.(message);
    else if (head[0] === 'batch') runner?.addBatch(head, message.body);
    else if (head[0] === 'share') runner?.share(head[1], decode(message.body));
    else if (head[0] === 'cancel') runner?.cancel(head[1]);
    else if (head[0] === 'ping') master.post(['pong']);
    else if (head[0] === 'settle') setImmediate(() => master.post(['settled']));
    else if (head[0] === 'role') role = roles[head[1]]({ hello, host, master, state }, decode(message.body));
    else void start(decode(message.body) as Hello);
  });

  const told = new Set<string>();
  watchLosses((key, describe) => {
    if (!told.has(key)) master.post(['warning', key, describe()]);
    told.add(key);
  });

  async function start(greeting: Hello): Promise<void> {
    hello = greeting;
    setLogLevel(hello.logLevel);
    // Code at the top level runs here too, and may read the command line.
    process.argv.splice(1, process.argv.length, host.entry, ...hello.args);
    state = new State(host.openStore(hello));
    runner = new LoopRunner(hello, state, host.place, master);
    const heapWarning = host.memoryMb === undefined ? undefined : await checkHeapLimit(host.memoryMb);
    if (heapWarning !== undefined) master.post(['warning', 'heap', heapWarning]);
    // Whatever is opened from here on may be the program's.
    for (const handle of activeHandles()) markInternal(handle);
    try {
      await host.loadProgram();
      master.post(['ready'], encode(definitionKeys()));
    } catch (thrown) {
      master.post(['broken'], encode(master.explain(thrown)));
    }
  }
}

/** Whether this thread is an agent rather than a master. */
export function isAgent(): boolean {
  return serving;
}
