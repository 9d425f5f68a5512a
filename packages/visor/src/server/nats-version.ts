import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { readStateFile, writeStateFile } from '@taskvisor/control';
import { markedVersion, streamFolders } from './store-files.js';

const OLDEST = '2.9';
const ANSWER_TIMEOUT_MS = 60_000;
// Not in server.json, which the first release writes anew without what it does not know.
const RECORD_FILE = 'nats-version.json';

/** The version of a nats-server program, such as `2.10.27`. */
export async function natsVersion(program: string): Promise<string> {
  const said = await new Promise<string>((resolve) => {
    const options = { timeout: ANSWER_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    execFile(program, ['--version'], options, (_error, stdout) => resolve(stdout));
  });
  const version = /^nats-server:? (?:version )?v?(\d+\.\d+\.\d+)/m.exec(said)?.[1];
  if (version !== undefined && !isOlder(version, OLDEST)) return version;
  const problem = version === undefined ? 'does not report a version of nats-server' : `is nats-server ${version}`;
  throw new VisorError('NATS_FAILED', `${program} ${problem}. It must be nats-server ${OLDEST} or later.`);
}

/**
 * Throws if a newer nats-server has written the store, since an older one drops what it cannot read. Otherwise it
 * records this version, which must happen before that server opens the store.
 */
export function claimStore(folder: string, program: string, version: string): void {
  const file = join(folder, RECORD_FILE);
  const recorded = readStateFile<{ natsServer: string }>(file, ({ natsServer }) =>
    /^\d+\.\d+\.\d+$/.test(`${natsServer}`),
  )?.natsServer;
  const streams = streamFolders(folder);
  const marked = markedVersion(streams) ?? OLDEST;
  // The first release keeps no record, and may have run since this one was made.
  const isRecordEnough = recorded !== undefined && !isOlder(recorded, marked);
  const needed = isRecordEnough ? recorded : marked;
  if (streams.length > 0 && isOlder(version, needed)) {
    throw new VisorError(
      'NATS_TOO_OLD',
      `${program} is nats-server ${version}, but the store in ${folder} was written by ` +
        `${isRecordEnough ? needed : `${needed} or later`}, and an older one would lose queue items and caches. ` +
        `Nothing was changed. Install nats-server ${needed} or later, or set VISOR_NATS_SERVER to its path.`,
    );
  }
  if (version !== recorded) writeStateFile(file, { natsServer: version });
}

/** Parts that a version leaves out count as 0. */
export function isOlder(version: string, other: string): boolean {
  const [ours = [], theirs = []] = [version, other].map((text) => text.split('.').map(Number));
  const differences = [0, 1, 2].map((at) => (ours[at] ?? 0) - (theirs[at] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}
