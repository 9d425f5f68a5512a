import { visorRun } from '../rig.js';

/** 10,000 agents against the real scheduler and pool, in a process of their own. */
export async function simulatedAgents(): Promise<void> {
  process.stdout.write(await visorRun('growth/programs/simulation.ts', undefined));
}
