import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { ErrorCode } from '@taskvisor/base';
import type { Operator } from '@taskvisor/control';
import { createMetrics } from './metrics.js';
import { createHandler, readPage } from './routes.js';
import { ClusterWatch } from './watch.js';

const LOOPBACK = '127.0.0.1';
const MAX_CONNECTIONS = 256;

export interface DashboardOptions {
  /** 0 is any free one. */
  port: number;
  /** What the page calls the cluster. */
  title: string;
  /** Where the built page is. */
  pageFolder: string;
}

export interface Dashboard {
  /** It holds the key: whoever has it can read logs and stop jobs. */
  url: string;
  metricsUrl: string;
  /** Leaves the operator open. */
  close(): Promise<void>;
}

/** Serves the page and the metrics of a cluster on loopback. Rejects with `PORT_IN_USE` or `LISTEN_FAILED`. */
export async function startDashboard(operator: Operator, options: DashboardOptions): Promise<Dashboard> {
  const key = randomBytes(24).toString('base64url');
  const watch = new ClusterWatch(operator, options.title);
  const metrics = await createMetrics(watch);
  const server = createServer(createHandler({ key, operator, watch, metrics, page: readPage(options.pageFolder) }));
  server.maxConnections = MAX_CONNECTIONS;
  await watch.start();
  await once(server.listen(options.port, LOOPBACK), 'listening').catch((error) => {
    watch.stop();
    const [code, problem]: [ErrorCode, string] =
      error.code === 'EADDRINUSE' ? ['PORT_IN_USE', 'is in use'] : ['LISTEN_FAILED', `cannot be used (${error.code})`];
    const message = `Port ${options.port} on ${LOOPBACK} ${problem}. Choose another with --port.`;
    throw Object.assign(new Error(message), { code });
  });
  const origin = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  return {
    url: `${origin}/${key}/`,
    metricsUrl: `${origin}/metrics`,
    close() {
      watch.stop();
      return new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
    },
  };
}
