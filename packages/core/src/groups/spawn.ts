import type { NodeInfo } from '@taskvisor/base';
import { ANYTHING, checkOptions, closedError, LABELS, openInternal, type Rule } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import type { Group, SpawnOptions } from '../definitions/members.js';
import { PLACEMENT } from '../definitions/placement.js';
import { checkDefinition, type Definition, unknownDefinition } from '../definitions/registry.js';
import type { Job } from '../job/job.js';
import type { AgentListener } from '../job/remote-agent.js';
import { SpawnedGroup } from './spawned-group.js';

const RULES: Record<keyof SpawnOptions, Rule> = { agents: PLACEMENT, where: LABELS, args: ANYTHING };

/** Starts a group. All its agents load the program before any function begins, so it starts whole or not at all. */
export async function spawn(job: Job, definition: Definition, options: SpawnOptions | undefined): Promise<Group> {
  checkDefinition('agent', definition, 'spawn');
  checkOptions('spawn', options, RULES);
  const { agents: placement = job.settings.agents, where } = options ?? {};
  const args = encode(options?.args, 'args');
  for (;;) {
    job.checkOpen();
    const matching = job.nodesWhere(where);
    job.checkCaps(placement, matching);
    const nodes = job.place(placement, matching);
    try {
      return await launchAll(job, definition, nodes, args);
    } catch (error) {
      // A node that was dead, but not yet known to be, is no reason to fail.
      const living = new Set(job.nodes().map(({ name }) => name));
      if (nodes.every(({ name }) => living.has(name))) throw error;
    }
  }
}

function launchAll(job: Job, definition: Definition, nodes: NodeInfo[], args: Uint8Array): Promise<Group> {
  return new Promise((resolve, reject) => {
    let group: SpawnedGroup | undefined;
    let failure: Error | undefined;
    let loading = nodes.length;
    let alive = nodes.length;
    const fail = (error: Error): void => {
      if (failure) return;
      failure = error;
      for (const agent of agents) agent.kill();
    };
    const listener: AgentListener = {
      ready(agent) {
        if (!agent.knows(definition)) fail(unknownDefinition(definition));
        if (job.isClosed) fail(closedError());
        if (--loading > 0 || failure) return;
        group = new SpawnedGroup(job, definition.name, agents);
        resolve(group.begin(args));
      },
      carried: (agent, message) => group?.carried(agent, message),
      ended(agent, exit) {
        if (group) return group.ended(agent, exit);
        fail('error' in exit ? exit.error : closedError());
        if (--alive === 0) reject(failure);
      },
    };
    const agents = nodes.map((node) => openInternal(() => job.launch(node, listener)));
  });
}
