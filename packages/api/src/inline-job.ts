import { join } from 'node:path';
import { setLogLevel } from '@taskvisor/base';
import { visorHome } from '@taskvisor/control';
import { openInlineLauncher } from '@taskvisor/local';
import { LocalStore } from '@taskvisor/store-lmdb';
import type { Settings } from './cluster-options.js';
import { begin, type StartedJob } from './start-job.js';

/** Starts a job whose agents run in this thread, and know the definitions that it has loaded. Nothing is built. */
export function startInlineJob(settings: Settings): Promise<StartedJob> {
  setLogLevel(settings.logLevel);
  const folder = join(visorHome(), 'store');
  const openStore = (): LocalStore => new LocalStore(folder);
  return begin({ store: openStore(), launcher: openInlineLauncher(openStore) }, settings, { args: [], logs: 'none' });
}
