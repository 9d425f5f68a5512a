export { type DevCluster, type DevOptions, startDev } from './daemon/dev.js';
export { initCluster } from './daemon/init.js';
export { joinCluster } from './daemon/join.js';
export type { NodeOptions } from './daemon/node-options.js';
export { type DaemonContext, describeMember, type Visor } from './daemon/visor.js';
export { type JobHost, type JobHostOptions, startJobHost } from './jobs/job-host.js';
export { serviceHome } from './service/layout.js';
