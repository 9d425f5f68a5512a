import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { formatToken, isNodeName, readNodeToken, readStateFile, visorHome, writeStateFile } from '@taskvisor/control';
import { checkNodeOptions, defaultNodeName, loadNodeState, type NodeOptions, saveNodeState } from './node-options.js';
import { untilReachable } from './outage.js';
import { withTeardown } from './teardown.js';
import { type DaemonContext, startVisor, type Visor } from './visor.js';

/** Starts a visor in an existing cluster. With no name it is the node that last joined; with no token, as before. */
export async function joinCluster(
  tokenOrFile: string | undefined,
  given: NodeOptions,
  context: DaemonContext,
): Promise<Visor> {
  checkNodeOptions(given);
  const lastFile = join(visorHome(), 'last-join.json');
  const last = readStateFile<{ name: string }>(lastFile, ({ name }) => isNodeName(name));
  const name = given.name ?? last?.name ?? defaultNodeName();
  const { options, token: savedToken } = loadNodeState(name, given);
  const source = tokenOrFile ?? savedToken;
  if (source === undefined) {
    throw new VisorError(
      'BAD_FLAG',
      `Node "${name}" has not joined before. Give it the token that "visor init" prints.`,
    );
  }
  const token = readNodeToken(source);
  return withTeardown(async (teardown) => {
    const start = () => startVisor(token, name, options, context);
    // An address that never worked is more likely a mistake than an outage.
    const visor = await (formatToken(token) === savedToken ? untilReachable(start, context.log) : start());
    teardown.add(visor.close);
    // Only now, so that a mistake does not replace what worked.
    saveNodeState(name, { options, token: formatToken(token) });
    writeStateFile(lastFile, { name });
    return visor;
  });
}
