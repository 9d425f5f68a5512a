import type { JobState, NodeStatus } from '@taskvisor/control';
import type { ClusterWatch } from './watch.js';

const JOB_STATES: JobState[] = ['running', 'done', 'failed', 'killed', 'lost'];

const NODE_GAUGES: [name: string, help: string, read: (node: NodeStatus) => number][] = [
  ['cpus', 'CPUs that the node offers.', (node) => node.cpus],
  ['load', 'Load average of the machine over a minute.', (node) => node.load],
  ['agents', 'Agents that run on the node.', (node) => node.agents],
  ['max_agents', 'The most agents that the node takes.', (node) => node.maxAgents],
  ['draining', '1 if the node takes no new work.', (node) => Number(node.draining)],
];

export type Metrics = () => Promise<{ type: string; body: string }>;

/** These are served without the key, so they hold numbers and the nodes' names and regions, and no text from a job. */
export async function createMetrics(watch: ClusterWatch): Promise<Metrics> {
  const { Counter, Gauge, Registry } = await import('prom-client');
  return async () => {
    // Made anew for each scrape, so that a node that has left takes its series with it.
    const registry = new Registry();
    const about = (name: string, help: string, ...labelNames: string[]) => ({
      name: `taskvisor_${name}`,
      help,
      labelNames,
      registers: [registry],
    });
    const isUp = watch.problem() === null;
    new Gauge(about('up', '1 if the cluster answers.')).set(Number(isUp));
    const { done, failed } = watch.throughput.total;
    new Counter(about('items_total', 'Items that ended since the dashboard started, failed ones too.')).inc(done);
    new Counter(about('items_failed_total', 'Items that failed since the dashboard started.')).inc(failed);
    if (isUp) {
      new Gauge(about('nodes', 'Live nodes.')).set(watch.nodes.length);
      new Gauge(about('nodes_silent', 'Nodes that should be there and do not answer.')).set(watch.silent.length);
      const jobs = new Gauge(about('jobs', 'Jobs that the cluster remembers.', 'state'));
      for (const state of JOB_STATES) jobs.set({ state }, watch.jobs.filter((job) => job.state === state).length);
      for (const [name, help, read] of NODE_GAUGES) {
        const gauge = new Gauge(about(`node_${name}`, help, 'node', 'region'));
        for (const node of watch.nodes) gauge.set({ node: node.name, region: node.region }, read(node));
      }
    }
    return { type: registry.contentType, body: await registry.metrics() };
  };
}
