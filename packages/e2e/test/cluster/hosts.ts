import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createNetwork, whyNoNamespaces } from '../../../testkit/src/namespaces.js';
import { CLI, temporaryFolder, watch } from './rig.js';

/** Given why the machine makes no namespaces, the test says so aloud, and in CI it fails. */
export function requireNamespaces({ skip, task }, obstacle) {
  if (obstacle !== undefined) {
    const notice = `NOT PROVED, since this machine makes no namespaces (${obstacle}): ${task.name}`;
    if (process.env.CI) throw new Error(notice);
    process.stderr.write(`${notice}\n`);
    skip(notice);
  }
}

/** A network that ends with the test. */
export async function networkFor(context) {
  requireNamespaces(context, await whyNoNamespaces());
  const network = await createNetwork();
  onTestFinished(() => network.close());
  return network;
}

/** Runs `visor init` for the first of `nodes`, each a `{ host, name, flags? }`, and `visor join` for the others. */
export async function clusterOn(nodes, workstation, homes = temporaryFolder()) {
  const start = (host, name, args, cwd) =>
    watch(host.spawn([process.execPath, CLI, ...args], { cwd, env: { VISOR_HOME: join(homes, name) } }));
  const startNode = ({ host, name, flags = [] }, ...args) =>
    start(host, name, [...args, `--name=${name}`, `--bind=${host.address}`, ...flags]);

  const init = startNode(nodes[0], 'init', '--json');
  await init.until(() => init.stdout.endsWith('\n'));
  const { token, nodeToken } = JSON.parse(init.stdout);
  const [tokenFile, nodeTokenFile] = [join(homes, 'token'), join(homes, 'node-token')];
  writeFileSync(tokenFile, token, { mode: 0o600 });
  writeFileSync(nodeTokenFile, nodeToken, { mode: 0o600 });
  const visors = [init, ...nodes.slice(1).map((node) => startNode(node, 'join', nodeTokenFile))];

  /** Starts a command of the operator's on the workstation. */
  const operate = ([command, ...args], cwd = homes) =>
    start(workstation, 'operator', [command, '--cluster', tokenFile, ...args], cwd);
  const json = async (args, cwd = homes) => {
    const command = operate(args, cwd);
    if ((await command.ended) !== 0) throw new Error(`visor ${args[0]} said: ${command.stderr}`);
    return JSON.parse(command.stdout);
  };
  for (const visor of visors) await visor.until(() => /^Node .* is ready/m.test(visor.stderr));
  return { visors, operate, json };
}
