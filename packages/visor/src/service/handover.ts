import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { readStateFile, writeStateFile } from '@taskvisor/control';

export const SECRETS_FILE = 'secrets.json';
const REPORT_FILE = 'report.json';

/** What the service gets from a file, because the unit is public. Once it has joined, it keeps them itself. */
export interface Secrets {
  token?: string;
  /** A URL may hold a password. */
  nats?: string;
  /** A path. */
  creds?: string;
}

export interface Ready {
  /** For people. */
  lines: string[];
  tokens?: { token: string; nodeToken: string };
}

/** How the service's latest start went. */
export type Report = ({ kind: 'ready' } & Ready) | { kind: 'failed'; message: string };

/** The service's side: takes the secrets, starts a daemon, and reports to whoever installs it or asks its status. */
export async function startSupervised<D>(
  start: (secrets: Secrets) => Promise<D>,
  describe: (daemon: D) => Ready,
): Promise<D> {
  const { CONFIGURATION_DIRECTORY: secretsFolder, RUNTIME_DIRECTORY: runtimeFolder } = process.env;
  if (!secretsFolder || !runtimeFolder) {
    throw new VisorError('BAD_FLAG', '--supervised is for the systemd unit. Use --service to install that.');
  }
  const file = join(runtimeFolder, REPORT_FILE);
  rmSync(file, { force: true });
  try {
    const daemon = await start(readSecrets(secretsFolder));
    writeStateFile(file, { kind: 'ready', ...describe(daemon) });
    return daemon;
  } catch (error) {
    writeStateFile(file, { kind: 'failed', message: (error as Error).message });
    throw error;
  }
}

export function readSecrets(secretsFolder: string): Secrets {
  const { token, nats, creds } = readStateFile<Secrets>(join(secretsFolder, SECRETS_FILE), () => true) ?? {};
  return { token, nats, creds };
}

export function readReport(runtimeFolder: string): Report | undefined {
  return readStateFile<Report>(join(runtimeFolder, REPORT_FILE), ({ kind }) => kind === 'ready' || kind === 'failed');
}
