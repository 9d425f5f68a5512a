import { Command } from 'commander';
import { registerCache } from './commands/cache.js';
import { registerCheck } from './commands/check.js';
import { registerClusters } from './commands/clusters.js';
import { registerDashboard } from './commands/dashboard.js';
import { registerDev } from './commands/dev.js';
import { registerDrain } from './commands/drain.js';
import { registerForget } from './commands/forget.js';
import { registerInit } from './commands/init.js';
import { registerJoin } from './commands/join.js';
import { registerKill } from './commands/kill.js';
import { registerLatency } from './commands/latency.js';
import { registerLogin } from './commands/login.js';
import { registerLogs } from './commands/logs.js';
import { registerNodes } from './commands/nodes.js';
import { registerPs } from './commands/ps.js';
import { registerQueue } from './commands/queue.js';
import { registerRun } from './commands/run.js';
import { registerService } from './commands/service.js';
import { registerToken } from './commands/token.js';
import { hideTokens, reportFailure } from './failure.js';
import { VERSION } from './version.js';

// Commands inherit these settings, so they come first.
const program = new Command('visor')
  .description('Write a console program, debug it in worker threads, run it on every server.')
  .version(VERSION)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({
    // The console, unlike the stream, does not mind a reader that has left, as in "visor --help | head -1".
    writeOut: (text) => console.log(text.replace(/\n$/, '')),
    outputError: (text, write) => write(hideTokens(text).replace(/^error: /, 'visor: ')),
  })
  .addHelpText(
    'after',
    `
Examples:
  visor run primes.ts                 in worker threads
  visor dev --nodes 3                 a cluster on this machine
  visor run --cluster dev primes.ts   the same file, on that cluster`,
  );

for (const register of [
  registerRun,
  registerLatency,
  registerDev,
  registerInit,
  registerJoin,
  registerService,
  registerToken,
  registerLogin,
  registerNodes,
  registerPs,
  registerLogs,
  registerKill,
  registerDrain,
  registerForget,
  registerQueue,
  registerCache,
  registerCheck,
  registerClusters,
  registerDashboard,
]) {
  register(program);
}

program.parseAsync().catch((error) => {
  process.exitCode = reportFailure(error);
});
