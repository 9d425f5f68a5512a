export { launchBrowser } from './browser.js';
export { type DevCluster, startDevCluster } from './dev-cluster.js';
export { freePort } from './free-port.js';
export { createNetwork, type Host, type Network, whyNoNamespaces } from './namespaces.js';
export { type NatsServer, type NatsServers, startNatsServers } from './nats-servers.js';
export { CURRENT, installInto, RELEASED, type Version } from './versions.js';
