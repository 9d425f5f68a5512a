import { startDevCluster } from '@taskvisor/testkit';
import { visorRun } from '../rig.js';

const AGENTS_ON_NODE = 4;

/** 64 agents on 16 real visors, and 4 on one: the difference is what the master pays for agents. */
export async function manyVisors(): Promise<void> {
  for (const nodes of [1, 16]) {
    const agents = nodes * AGENTS_ON_NODE;
    console.log(`\n${agents} agents on ${nodes === 1 ? 'one visor' : `${nodes} visors`}`);
    const { token, stop } = await startDevCluster({ nodes, cpus: AGENTS_ON_NODE });
    const args = [String(nodes), String(agents)];
    process.stdout.write(await visorRun('growth/programs/many-visors.ts', token, args).finally(stop));
  }
}
