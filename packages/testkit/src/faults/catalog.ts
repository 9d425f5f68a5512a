import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from './job.js';
import { NATS_SERVER, VISOR } from './leftovers.js';
import { type Machine, until } from './machine.js';
import { type Layout, MESH_PORT, type Site } from './site.js';
import type { Harm } from './verdict.js';

type Heal = () => Promise<unknown>;

export interface Fault extends Harm {
  name: string;
  layout?: Layout;
  /** Only faults that must outlast the limit shorten it, so that a slow machine does not turn a brief one into that. */
  silenceMs?: number;
  /** A second strike at the same job would find nothing to harm. */
  isOnce?: boolean;
  /** Comes before the job starts. */
  prepare?(site: Site): Promise<unknown>;
  /** The nodes on which the loop must go on after the strike. Default: both. */
  nodes?: string[];
  /** Strikes a job that is under way, and resolves when the fault is over. */
  strike(site: Site, job: Job): Promise<unknown>;
}

const SHORT_SILENCE_MS = 4000;
const BRIEF_MS = 1500;

const AGENT = /^\S*node .*agent\.cjs/;
const MASTER = /^\S*node .*cli\.cjs run /;
const ON_MESH = `tcp sport . tcp dport { ${MESH_PORT} . 0-65535, 32768-65535 . ${MESH_PORT} }`;
const RESET = 'reject with tcp reset';
const LOSS_OF_B = { silenceMs: SHORT_SILENCE_MS, cause: /Node b was lost/ };

/** Every fault that the tests and the soak know. */
export const FAULTS: Fault[] = [
  {
    name: 'SIGKILL of agents',
    cause: /SIGKILL/,
    strike: ({ b }) => kill(b, AGENT),
  },
  {
    name: 'SIGSTOP of agents, briefly',
    strike: ({ b }) => briefly(freeze(b, AGENT)),
  },
  {
    name: 'SIGSTOP of agents, for good',
    silenceMs: SHORT_SILENCE_MS,
    cause: /its whole process had stopped/,
    async strike({ b }) {
      const pids = await b.find(AGENT);
      await b.signal('STOP', pids);
      await untilGone(b, pids);
    },
  },
  {
    name: 'SIGKILL of a visor',
    ...LOSS_OF_B,
    async strike(site, job) {
      const [since, agents] = [job.sightings.length, await site.b.find(AGENT)];
      await kill(site.b, VISOR);
      await Promise.all([job.losesB(since), untilGone(site.b, agents)]);
      await site.restart(site.b);
    },
  },
  {
    name: 'SIGSTOP of a visor, briefly',
    strike: ({ b }) => briefly(freeze(b, VISOR)),
  },
  {
    name: 'SIGSTOP of a visor, past the limit',
    ...LOSS_OF_B,
    strike: ({ b }, job) => untilBIsLost(job, freeze(b, VISOR)),
  },
  {
    name: 'SIGSTOP of a whole node, which wakes with results after it was given up',
    ...LOSS_OF_B,
    strike: ({ b }, job) => untilBIsLost(job, freeze(b, VISOR, AGENT)),
  },
  {
    name: 'SIGKILL of the master',
    silenceMs: SHORT_SILENCE_MS,
    isFatal: true,
    strike: ({ workstation }) => kill(workstation, MASTER),
  },
  {
    name: 'SIGSTOP of the master, briefly',
    strike: ({ workstation }) => briefly(freeze(workstation, MASTER)),
  },
  {
    name: 'SIGSTOP of the master, past the limit',
    silenceMs: SHORT_SILENCE_MS,
    cause: /Node [ab] was lost/,
    async strike({ a, b, workstation }) {
      const [onA, onB] = [await a.find(AGENT), await b.find(AGENT)];
      await during(freeze(workstation, MASTER), () => Promise.all([untilGone(a, onA), untilGone(b, onB)]));
    },
  },
  {
    name: 'SIGKILL of nats-server',
    async strike(site) {
      await kill(site.a, NATS_SERVER);
      await site.whole();
    },
  },
  {
    name: 'SIGSTOP of nats-server, past the limit',
    silenceMs: SHORT_SILENCE_MS,
    strike: ({ a }, job) => during(freeze(a, NATS_SERVER), () => outlastLimit(job)),
  },
  {
    name: 'loss of the leader of three NATS servers',
    layout: 'three-nats',
    isOnce: true,
    async strike(site, job) {
      const leader = await site.natsLeader();
      await kill(leader, NATS_SERVER);
      await job.goesOn();
      await runAnotherJob(site);
      await site.restart(leader);
    },
  },
  {
    name: 'a partition that heals before the limit',
    strike: ({ b }) => filterBriefly(b, b.filter('', 'drop')),
  },
  {
    name: 'a partition that heals after the limit',
    silenceMs: SHORT_SILENCE_MS,
    cause: /Node b was lost|[Nn]ode b cannot be reached/,
    strike: ({ b }, job) => untilBIsLost(job, b.filter('', 'drop')),
  },
  {
    name: '5% packet loss',
    strike: ({ b }, job) =>
      during(b.filter('numgen random mod 100 < 5', 'drop'), async () => {
        await untilFiltered(b, 30);
        await job.goesOn();
      }),
  },
  {
    name: '100 ms of delay',
    async strike({ b }, job) {
      await b.host.setDelay(100);
      await job.goesOn().finally(() => b.host.setDelay(0));
    },
  },
  {
    name: 'connections reset in the middle of large values',
    async strike({ a, b, workstation }) {
      const match = `${ON_MESH} meta length > 1400 numgen random mod 4 == 0`;
      const resetOn = (machine: Machine): Promise<void> =>
        during(machine.filter(match, RESET, { bothWays: false }), () => untilFiltered(machine, 2));
      await Promise.all([a, b, workstation].map(resetOn));
    },
  },
  {
    name: 'every connection of a node reset',
    strike: ({ b }) => filterBriefly(b, b.filter('meta l4proto tcp', RESET, { bothWays: false })),
  },
  {
    name: 'a direct path that goes silent for good, while NATS works',
    silenceMs: 10_000,
    isOnce: true,
    strike: ({ b }, job) => during(b.filter(ON_MESH, 'drop'), () => outlastLimit(job)),
  },
  {
    name: 'NAT on both sides, and a reset of the way to NATS',
    layout: 'nat',
    strike: ({ b }) => filterBriefly(b, b.filter('meta l4proto tcp', RESET, { bothWays: false })),
  },
  {
    name: 'a disk that fills under a job',
    strike: ({ b }, job) => during(fillDisk(b), () => job.goesOn()),
  },
  {
    name: 'a disk that is full when the job starts',
    nodes: ['a'],
    cause: /[Nn]ode b .*(ENOSPC|no space left)/s,
    prepare: ({ b }) => fillDisk(b),
    async strike({ b }, job) {
      await job.sees('the loop on node a', (sightings) => sightings.some(({ type }) => type === 'outcome'));
      await emptyDisk(b);
      await job.talksAcross();
    },
  },
];

async function during(fault: Promise<Heal>, wait: () => Promise<unknown>): Promise<void> {
  const heal = await fault;
  await wait();
  await heal();
}

function briefly(fault: Promise<Heal>): Promise<void> {
  return during(fault, () => sleep(BRIEF_MS));
}

function filterBriefly(machine: Machine, filter: Promise<Heal>): Promise<void> {
  return during(filter, () => Promise.all([sleep(BRIEF_MS), untilFiltered(machine, 1)]));
}

function untilBIsLost(job: Job, fault: Promise<Heal>): Promise<void> {
  const since = job.sightings.length;
  return during(fault, () => job.losesB(since));
}

async function outlastLimit(job: Job): Promise<void> {
  await sleep(job.silenceMs + 500);
  await job.goesOn();
}

/** New code must go through the store, so this needs all of NATS to work. */
async function runAnotherJob({ workstation, tokenFile }: Site): Promise<void> {
  const word = randomUUID();
  const program = `import { main, task } from 'taskvisor';
    const say = task('say', () => '${word}');
    main(async (cluster) => console.log(await cluster.run(say)), { agents: 1 });`;
  writeFileSync(join(workstation.folder, 'another.mjs'), program);
  const master = workstation.visor(['run', '--cluster', tokenFile, 'another.mjs']);
  await until('the end of another job', () => master.exitCode !== undefined);
  if (master.stdout !== `${word}\n`) throw new Error(`Another job failed: ${master.stderr}`);
}

async function kill(machine: Machine, pattern: RegExp): Promise<void> {
  await machine.signal('KILL', await machine.find(pattern));
}

async function freeze(machine: Machine, ...patterns: RegExp[]): Promise<Heal> {
  const pids = (await Promise.all(patterns.map((pattern) => machine.find(pattern)))).flat();
  await machine.signal('STOP', pids);
  return () => machine.signal('CONT', pids);
}

function untilGone(machine: Machine, pids: number[]): Promise<void> {
  const areGone = async (): Promise<boolean> => !(await machine.processes()).some(({ pid }) => pids.includes(pid));
  return until(`the end of the agents on ${machine.name}`, areGone, 300);
}

function untilFiltered(machine: Machine, packets: number): Promise<void> {
  return until(`${packets} packets to harm on ${machine.name}`, async () => (await machine.filtered()) >= packets, 300);
}

async function fillDisk(machine: Machine): Promise<Heal> {
  // The count keeps a mistake from filling a real disk.
  const script = 'head -c 64M /dev/zero 2>&1 >"$1" | grep -q "No space"';
  await machine.shell(script, join(machine.home, 'filler'));
  return () => emptyDisk(machine);
}

function emptyDisk(machine: Machine): Promise<unknown> {
  return machine.shell('rm "$1"', join(machine.home, 'filler'));
}
