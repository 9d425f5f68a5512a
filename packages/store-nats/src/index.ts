export { ClusterStore } from './cluster-store.js';
export { serveQueues } from './queues/queue-server.js';
