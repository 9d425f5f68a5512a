import type { Command } from 'commander';
import { parsePort } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, chosenCluster, withOperator } from '../operator.js';

/** `visor dashboard`: a live page and metrics, until it is stopped. */
export function registerDashboard(program: Command): void {
  addClusterFlag(program.command('dashboard'))
    .description('serve a live page of a cluster, and its metrics, on this machine')
    .option('--port <port>', 'the port on 127.0.0.1 (default: any free one)', parsePort)
    .addHelpText('after', '\nExample:\n  visor dashboard --cluster prod --port 7422')
    .action(dashboard);
}

async function dashboard(flags: ClusterFlag & { port?: number }): Promise<void> {
  const { startDashboard } = await import('@taskvisor/dashboard');
  const cluster = chosenCluster(flags);
  // Only what looks like a saved name is shown, never a token or the path of one.
  const title = /^(?!visor_)[\w.-]{1,63}$/.test(cluster) ? cluster : 'cluster';
  await withOperator(flags, (operator) =>
    runInForeground(
      () => startDashboard(operator, { port: flags.port ?? 0, title, pageFolder: __dirname }),
      ({ url, metricsUrl }) => {
        console.log(url);
        log(`Whoever has that address can read logs and stop jobs. Metrics are at ${metricsUrl}. Ctrl-C ends it.`);
      },
    ),
  );
}
