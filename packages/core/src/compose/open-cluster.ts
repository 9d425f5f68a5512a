import type { SpawnOptions } from '../definitions/members.js';
import type { Definition } from '../definitions/registry.js';
import type { Service } from '../definitions/service.js';
import { spawn } from '../groups/spawn.js';
import { Job, type JobSettings } from '../job/job.js';
import { forEach } from '../loops/for-each.js';
import { SingleInput } from '../loops/listed-input.js';
import type { LoopObserver } from '../loops/loop.js';
import { LoopDriver } from '../loops/loop-driver.js';
import type { LoopOptions } from '../loops/loop-options.js';
import { planLoop } from '../loops/loop-plan.js';
import { map } from '../loops/map.js';
import { onEachNode } from '../loops/on-each-node.js';
import { type Items, openInput } from '../loops/open-input.js';
import { streamQueue } from '../loops/queue/queue-stream.js';
import { stream } from '../loops/stream.js';
import type { Launcher } from '../protocol/launcher.js';
import { type StartOptions, startService, stopService } from '../services/start.js';
import type { CacheOptions } from '../state/cache.js';
import { QueueHandle } from '../state/queue-handle.js';
import type { Cluster } from './cluster.js';

/** Makes a job on a launcher, which the cluster owns from then on. */
export function openCluster(launcher: Launcher, settings: JobSettings, observers: LoopObserver[] = []): Cluster {
  const job = new Job(launcher, settings);
  const driver = new LoopDriver(job, observers);

  // Inside, items and values are `unknown`; the interface ties their types to the task's.
  const cluster: Record<keyof Cluster, unknown> = {
    mode: job.mode,
    nodes: async () => structuredClone(job.nodes()),
    map: async (items: Items<unknown>, task: unknown, options?: LoopOptions) =>
      map(driver, planLoop(job, 'map', task, options), openInput('map', items)),
    forEach: async (items: Items<unknown>, task: unknown, options?: LoopOptions) =>
      forEach(driver, planLoop(job, 'forEach', task, options), openInput('forEach', items)),
    stream: (items: Items<unknown>, task: unknown, options?: LoopOptions) =>
      items instanceof QueueHandle
        ? streamQueue(driver, items, () => planLoop(job, 'stream', task, options))
        : stream(driver, () => [planLoop(job, 'stream', task, options), openInput('stream', items)]),
    run: async (task: unknown, item: unknown, options?: LoopOptions) =>
      (await map(driver, planLoop(job, 'run', task, options), new SingleInput(item)))[0],
    onEachNode: async (task: unknown, item: unknown, options?: LoopOptions) =>
      onEachNode(job, driver, planLoop(job, 'onEachNode', task, options), item),
    spawn: (agent: Definition, options?: SpawnOptions) => spawn(job, agent, options),
    start: (service: Service, options?: StartOptions) => startService(job, service, options),
    stop: stopService,
    queue: (name: string) => job.state.queue(name),
    cache: (name: string, options?: CacheOptions) => job.state.cache(name, options),
    close: () => job.close(),
    [Symbol.asyncDispose]: () => job.close(),
  };
  return cluster as Cluster;
}
