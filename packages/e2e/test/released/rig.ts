import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { freePort } from '../../../testkit/src/free-port.js';
import { installInto } from '../../../testkit/src/versions.js';
import { watch } from '../cluster/rig.js';
import { project } from '../modes.js';
import { PROGRAMS } from './programs.js';

export { CURRENT, RELEASED } from '../../../testkit/src/versions.js';

/** Servers made by `init` and `join`, each of any version. One that is started again finds its state. */
export class Servers {
  token;
  #nodeToken;
  #first;
  #folder = mkdtempSync(join(tmpdir(), 'visor-servers-'));
  #running = new Map();

  /** The first that is started is the first server. */
  async start(name, version) {
    this.#first ??= { name, natsPort: await freePort() };
    const isFirst = name === this.#first.name;
    const role = isFirst ? ['init', '--json', `--nats-port=${this.#first.natsPort}`] : ['join', this.#nodeToken];
    const args = [version.cli, ...role, `--name=${name}`, '--cpus=1', '--bind=127.0.0.1', '--port=0'];
    const server = watch(
      spawn(process.execPath, args, { env: { ...process.env, VISOR_HOME: join(this.#folder, name) } }),
    );
    this.#running.set(name, server);
    const isReady = () => (isFirst ? server.stdout.endsWith('\n') : server.stderr.includes(`Node ${name} `));
    await server.until(() => isReady() || server.child.exitCode !== null);
    expect(server.child.exitCode, server.stderr).toBe(null);
    if (isFirst) ({ token: this.token, nodeToken: this.#nodeToken } = JSON.parse(server.stdout));
  }

  async stop(name, signal = 'SIGINT') {
    const server = this.#running.get(name);
    this.#running.delete(name);
    server.child.kill(signal);
    await server.ended;
  }

  async close() {
    for (const name of [...this.#running.keys()].reverse()) await this.stop(name);
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Starts servers by name, such as `{ a: RELEASED, b: CURRENT }`. */
  async startAll(versions) {
    const [first, ...others] = Object.entries(versions);
    await this.start(...first);
    await Promise.all(others.map((server) => this.start(...server)));
  }
}

/** Servers that end with the test. */
export async function startServers(versions) {
  const servers = new Servers();
  onTestFinished(() => servers.close());
  await servers.startAll(versions);
  return servers;
}

/** Servers for a whole suite. Call what this returns to get them. */
export function shareServers(versions) {
  let servers;
  beforeAll(() => {
    servers = new Servers();
    return servers.startAll(versions);
  });
  afterAll(() => servers?.close());
  return () => servers;
}

/**
 * A project with the common programs and any other `files`. Its `visor` is of the version `command`, and its own
 * `taskvisor` of the version `runtime`. Without `servers` it runs in threads. Workstations that are given one `home`
 * share a local store.
 */
export function workstation(command, { runtime = command, servers, home, files } = {}) {
  const env = { VISOR_CLUSTER: servers?.token ?? '', ...(home && { VISOR_HOME: home }) };
  const { folder, node, startNode } = project({ ...PROGRAMS, ...files }, env);
  installInto(folder, runtime);
  const visor = (...args) => node([command.cli, ...args]);
  async function output(...args) {
    const { code, stdout, stderr } = await visor(...args);
    expect(code, `${command.name} visor ${args.join(' ')}: ${stderr}`).toBe(0);
    return stdout.trim();
  }
  const json = async (...args) => JSON.parse(await output(...args));
  return {
    folder,
    visor,
    /** The stdout of a command that has to succeed. */
    output,
    json,
    start: (...args) => startNode([command.cli, ...args]),
    job: async (id) => (await json('ps', '--all', '--json')).find((job) => job.id === id),
  };
}
