export { explain as explainOnNode } from './agent/explanations.js';
export { watchMissingPackages } from './agent/missing-packages.js';
export { explainOnDetachedMaster } from './agent/origin-hints.js';
export { serveProcess } from './agent/serve-process.js';
export { type ClusterJob, openClusterJob } from './master/cluster-job.js';
