import { randomUUID } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Command, until } from './machine.js';
import type { Sighting } from './program.js';
import type { Site } from './site.js';

// More than the program has under way at once, so that some of it began after the wait did.
const FRESH_ITEMS = 20;
const FRESH_ROUNDS = 9;

/** A run of the program, as seen from outside. */
export class Job {
  readonly sightings: Sighting[] = [];
  /** Processes whose node was given up, each with the number of sightings by then. */
  readonly givenUp = new Map<number, number>();
  readonly master: Command;
  private readonly runsFile: string;

  constructor(
    site: Site,
    readonly silenceMs: number,
  ) {
    const { workstation, tokenFile } = site;
    this.runsFile = join(site.folder, 'runs');
    writeFileSync(this.runsFile, '');
    copyFileSync(new URL('program.ts', import.meta.url), join(workstation.folder, 'program.ts'));
    // So that each job has something to ship that no node has in its cache.
    writeFileSync(join(workstation.folder, 'fresh.txt'), randomUUID());
    const args = ['run', '--cluster', tokenFile, '--file', 'fresh.txt', 'program.ts', this.runsFile];
    this.master = workstation.visor(args, { VISOR_SILENCE_MS: String(silenceMs) });
    createInterface({ input: this.master.child.stdout }).on('line', (line) => this.sightings.push(JSON.parse(line)));
  }

  /** Each start of the task, as the agents wrote it down. */
  runs(): { index: number; node: string; pid: number }[] {
    const lines = readFileSync(this.runsFile, 'utf8').matchAll(/^(\d+) (\w+) (\d+)\n/gm);
    return [...lines].map(([, index, node = '', pid]) => ({ index: Number(index), node, pid: Number(pid) }));
  }

  /** Waits for something among the sightings from `since` on. Throws as soon as the master has ended without it. */
  sees(what: string, isThere: (sightings: Sighting[]) => boolean, since = this.sightings.length): Promise<void> {
    return until(what, () => {
      if (isThere(this.sightings.slice(since))) return true;
      if (this.master.exitCode !== undefined) throw new Error(`The master ended while we waited for ${what}.`);
      return false;
    });
  }

  /** Waits until the loop has gone on, on each of these nodes, and a group has too. */
  goesOn(nodes = ['a', 'b']): Promise<void> {
    return this.sees(`progress of a group, and of the loop on ${nodes.join(' and ')}`, (sightings) => {
      const outcomes = sightings.filter((each) => each.type === 'outcome');
      const rounds = sightings.filter((each) => each.type === 'round' && each.from === 1);
      const isEverywhere = nodes.every((node) => outcomes.some((outcome) => outcome.node === node));
      return isEverywhere && outcomes.length >= FRESH_ITEMS && rounds.length >= FRESH_ROUNDS;
    });
  }

  /** Waits until a group has an agent on each node. */
  talksAcross(): Promise<void> {
    return this.sees('a group on both nodes', (sightings) => {
      const rounds = sightings.filter((each) => each.type === 'round');
      return rounds.some(({ group, node }) => rounds.some((other) => other.group === group && other.node !== node));
    });
  }

  /** Waits until the master has given up node b and gone on without it. Its agents must not be heard from again. */
  async losesB(since: number): Promise<void> {
    const pids = this.runs().flatMap(({ node, pid }) => (node === 'b' ? [pid] : []));
    const isLoss = (each: Sighting): boolean => each.type === 'error' && each.message.includes('Node b was lost');
    await this.sees('the loss of node b', (sightings) => sightings.some(isLoss), since);
    await this.goesOn(['a']);
    for (const pid of pids) if (!this.givenUp.has(pid)) this.givenUp.set(pid, this.sightings.length);
  }

  async finish(): Promise<void> {
    this.master.child.stdin.end();
    await until('the end of the master', () => this.master.exitCode !== undefined);
  }
}
