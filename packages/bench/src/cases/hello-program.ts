import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { compare, type Verdict } from '../compare.js';
import { type Contender, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { otherPeers } from '../peers/on-demand.js';
import { poolifierLibrary } from '../peers/poolifier.js';
import { MILLISECONDS } from '../report.js';
import { sourceFile, visorRun, WORKERS } from '../rig.js';

/** A process that starts its workers, has one of them greet, and exits. The round that warms up fills the caches. */
export async function helloProgram(token: string): Promise<Verdict[]> {
  const greeting = (program: () => Promise<string>) => () => timed(1, program, (stdout) => stdout === 'Hello, world\n');
  const ours = (cluster?: string) => greeting(() => visorRun('programs/hello.ts', cluster));
  const peer = (name: string, file: string, ...args: string[]): Contender => ({
    name,
    run: greeting(
      async () => (await promisify(execFile)(process.execPath, [sourceFile(file), String(WORKERS), ...args])).stdout,
    ),
  });
  const baseline = peer('a Piscina hello', 'peers/piscina-hello.cjs');
  return compare({
    title: '`visor run hello.ts`, start to exit, code cached',
    label: 'hello, start to exit',
    unit: MILLISECONDS,
    rounds: isQuick ? 3 : 15,
    goals: [
      { mode: 'threads', run: ours(), baseline, target: 1.5 },
      { mode: 'cluster', run: ours(token), baseline, target: 3 },
    ],
    others: await otherPeers(() => peer('a poolifier hello', 'peers/poolifier-hello.cjs', poolifierLibrary())),
  });
}
