import { randomBytes } from 'node:crypto';
import { statfsSync } from 'node:fs';
import { VisorError } from '@taskvisor/base';
import { formatAddress, openControlPlane, openStoreMonitor, type StoreMonitor } from '@taskvisor/control';
import { checkPortFree, localHost } from '../daemon/addresses.js';
import { withTeardown } from '../daemon/teardown.js';
import { Disk } from './disk.js';
import { charterOf, type Identity, loadIdentity, type Tokens, tokensOf } from './identity.js';
import { linkIndexes, restoreIndexes } from './index-links.js';
import { type SyncMode, writeNatsConfig } from './nats-config.js';
import type { NatsOptions } from './nats-process.js';
import { superviseNats } from './nats-supervisor.js';
import { claimStore, isOlder, natsVersion } from './nats-version.js';

const MOST_CODE_STORE_BYTES = 4 * 2 ** 30;
const LEAST_CODE_STORE_BYTES = 256 * 2 ** 20;
const NATS_TIMEOUT_MS = 30_000;
const DISK_RESERVE_MB = 64;
const LINK_INTERVAL_MS = 1000;
const FIRST_TO_SYNC = '2.10';

export interface ServerOptions extends NatsOptions {
  bind: string;
  /** 0 is any. */
  port: number;
  sync?: SyncMode;
}

/** A cluster's own NATS, ready for visors. */
export interface Server {
  /** Of the first run. */
  pid: number;
  port: number;
  identity: Identity;
  /** For use on this machine. */
  localTokens: Tokens;
  /** Lets in the tokens of a rotated identity, and drops the connections of the old ones. */
  admit(identity: Identity): void;
  close(): Promise<void>;
}

/** Starts the NATS of the cluster that lives in a folder. An empty folder gets a new cluster. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { program, folder, bind } = options;
  const timeoutMs = numberFromEnv('VISOR_NATS_TIMEOUT_MS', NATS_TIMEOUT_MS);
  const disk = new Disk(folder, numberFromEnv('VISOR_DISK_RESERVE_MB', DISK_RESERVE_MB) * 2 ** 20);
  await checkPortFree(bind, options.port, '--nats-port');
  const version = await natsVersion(program);
  const sync = chooseSync(options, version);
  // Setting the streams up rewrites their descriptions in place, and a stream without one is not opened again.
  const problem = await disk.check();
  if (problem !== undefined) throw new VisorError('DISK_FULL', problem.message);
  const prepareStore = (current: string): void => {
    claimStore(folder, program, current);
    restoreIndexes(folder);
  };
  prepareStore(version);
  const identity = await loadIdentity(folder);
  const settings = { bind, port: options.port, sync, monitorPassword: randomBytes(16).toString('hex') };
  writeNatsConfig(folder, identity, settings);

  return withTeardown(async (teardown) => {
    let monitor: StoreMonitor | undefined;
    const nats = await superviseNats({
      ...options,
      disk,
      timeoutMs,
      probe: async (signal) => monitor?.probe(signal),
      // The program may have been replaced since.
      prepareStore: async () => prepareStore(await natsVersion(program)),
    });
    teardown.add(nats.close);
    if (isOlder(version, '2.10')) {
      const timer = setInterval(linkIndexes, LINK_INTERVAL_MS, folder);
      teardown.add(() => clearInterval(timer));
    }
    // A restart must come back on the port that the tokens name.
    settings.port = nats.port;
    if (options.port === 0) writeNatsConfig(folder, identity, settings);
    const localTokens = tokensOf(identity, [formatAddress(localHost(bind), nats.port)]);
    const plane = await openControlPlane(localTokens.token, {
      setUp: { codeStoreBytes: codeStoreBytes(folder) },
      charter: charterOf(identity),
    });
    await plane.close();
    monitor = await openStoreMonitor({ ...localTokens.token, password: settings.monitorPassword }, nats.outage);
    teardown.add(monitor.close);

    function admit(rotated: Identity): void {
      writeNatsConfig(folder, rotated, settings);
      nats.reload();
    }
    return { pid: nats.pid, port: nats.port, identity, localTokens, admit, close: teardown.close };
  });
}

function chooseSync({ program, sync }: ServerOptions, version: string): SyncMode {
  if (!isOlder(version, FIRST_TO_SYNC)) return sync ?? 'always';
  if (sync !== 'always') return 'periodic';
  throw new VisorError(
    'NATS_TOO_OLD',
    `--sync always needs nats-server ${FIRST_TO_SYNC} or later, and ${program} is ${version}. ` +
      'Upgrade it, or pass --sync periodic.',
  );
}

/** On a small disk the store is smaller, since a full disk stops all of JetStream. */
function codeStoreBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return Math.max(LEAST_CODE_STORE_BYTES, Math.min(MOST_CODE_STORE_BYTES, Math.floor((bavail * bsize) / 2)));
}

function numberFromEnv(name: string, usual: number): number {
  const text = process.env[name];
  if (!text) return usual;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new VisorError('BAD_FLAG', `${name} must be a whole number above 0, such as ${usual}.`);
}
