import type { Machine } from './machine.js';
import { NATS_PORT, type Site } from './site.js';

/** The command lines of what belongs on a machine when no job runs. */
export const VISOR = /^\S*node \S*cli\.cjs (init|join) /;
export const NATS_SERVER = /^\S*nats-server /;
const REAPER = / visor-reaper\b/;

// What the kernel still holds of a closed socket has no owner, and is not listed.
const LIST_SOCKETS = 'ss -Htnp state connected | grep users: || true';
// In the cache, a file that is complete has a digest for its name.
const LIST_FILES = `find "$1" "$2"/nodes/*/work/jobs -mindepth 1 -maxdepth 1 2>/dev/null
find "$2"/nodes/*/work/cache -type f 2>/dev/null | grep -Ev '/[0-9a-f]{64}$' || true`;

/** The processes, sockets and temporary files on a site that an idle cluster does not have. */
export async function leftovers(site: Site): Promise<string[]> {
  const found = await Promise.all([site.a, site.b, site.workstation].map((machine) => leftoversOn(machine, site)));
  return found.flat();
}

async function leftoversOn(machine: Machine, site: Site): Promise<string[]> {
  const lines = async (script: string, ...args: string[]): Promise<string[]> =>
    (await machine.shell(script, ...args)).split('\n').filter((line) => line !== '');
  const isDaemon = (args: string): boolean => [VISOR, NATS_SERVER, REAPER].some((daemon) => daemon.test(args));
  const processes = (await machine.processes()).filter(({ args }) => !isDaemon(args));
  const sockets = (await lines(LIST_SOCKETS)).filter((line) => !line.includes('"nats-server"'));
  // A visor keeps a connection to NATS for commands and two for the relay. `init` has three more: for its upkeep,
  // to serve queues, and to watch NATS.
  const toNats = sockets.filter((line) => line.includes(`:${NATS_PORT} `));
  const kept = toNats.slice(0, machine === site.a ? 6 : 3);
  return [
    ...processes.map(({ args }) => `process ${args}`),
    ...sockets.filter((line) => !kept.includes(line)).map((line) => `socket ${line.replace(/ +/g, ' ')}`),
    ...(await lines(LIST_FILES, machine.temp, machine.home)).map((path) => `file ${path}`),
  ].map((thing) => `${machine.name}: ${thing}`);
}
