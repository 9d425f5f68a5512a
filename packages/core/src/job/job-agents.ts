import { waitAtMost } from '@taskvisor/base';
import { watchLosses } from '@taskvisor/wire';
import type { Launcher } from '../protocol/launcher.js';
import type { Hello } from '../protocol/messages.js';
import type { CacheNews } from '../state/cache-news.js';
import { type AgentListener, type AgentReporter, RemoteAgent } from './remote-agent.js';

// An idle agent answers at once, unless it is dying or its node is frozen. A replica may be in a long call.
const IDLE_ANSWER_MS = 1000;
const REPLICA_ANSWER_MS = 100;

/** All the living agents of a job, whatever their work: their ids, their warnings and their end. */
export class JobAgents {
  private readonly living = new Set<RemoteAgent>();
  private readonly stopWatching: () => void;
  private lastId = 0;

  constructor(
    private readonly launcher: Launcher,
    private readonly reporter: AgentReporter,
    private readonly cacheNews: CacheNews,
  ) {
    const told = new Set<string>();
    this.stopWatching = watchLosses((key, describe) => {
      if (!told.has(key)) reporter.warnOnce(key, describe());
      told.add(key);
    });
  }

  launch(hello: Omit<Hello, 'id'>, listener: AgentListener): RemoteAgent {
    const agent: RemoteAgent = new RemoteAgent(this.launcher, hello, listener, {
      ...this.reporter,
      cacheNews: this.cacheNews,
      nextId: () => ++this.lastId,
      forget: () => this.living.delete(agent),
    });
    this.living.add(agent);
    return agent;
  }

  /**
   * Ends them all. A promise that the last item left behind may just have rejected, so agents first get a turn to
   * report that.
   */
  async close(): Promise<void> {
    const agents = [...this.living];
    const hear = (some: RemoteAgent[], ms: number) =>
      waitAtMost(ms, Promise.all(some.map((agent) => agent.flushErrors())));
    const idle = agents.filter((agent) => agent.isIdle);
    const replicas = agents.filter((agent) => agent.isReplica);
    const heard = Promise.all([hear(idle, IDLE_ANSWER_MS), hear(replicas, REPLICA_ANSWER_MS)]);
    for (const agent of agents) if (!agent.isIdle && !agent.isReplica) agent.kill();
    await heard;
    this.stopWatching();
    await this.launcher.close();
  }
}
