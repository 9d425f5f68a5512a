import type { Labels } from '@taskvisor/base';
import { checkOptions, LABELS, VisorError, wholeNumber } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import { checkDefinition } from '../definitions/registry.js';
import type { Service, ServiceClass } from '../definitions/service.js';
import type { Job } from '../job/job.js';
import { CALL_RULES, type CallOptions } from '../rpc/call-options.js';
import { createProxy } from '../rpc/calls/proxy.js';
import type { Remote } from '../rpc/remote.js';
import { ReplicaSet } from './replica-set.js';
import type { ServiceOrder } from './service-role.js';

/** The options of `cluster.start`. */
export interface StartOptions<Args = unknown[], Method extends string = string> extends CallOptions<Method> {
  /** For the constructor of each replica. */
  args?: Args;
  /** How many instances, each in an agent of its own. Default: 1. */
  replicas?: number;
  /** Only on these nodes. */
  where?: Labels;
}

/** What follows the service in `cluster.start`. `args` may be left out if the constructor needs none. */
export type StartArguments<C extends ServiceClass> = C extends new (
  ...args: infer Args
) => object
  ? [] extends Args
    ? [options?: StartOptions<Args, keyof Remote<C> & string>]
    : [options: StartOptions<Args, keyof Remote<C> & string> & { args: Args }]
  : never;

const RULES = {
  args: { accepts: Array.isArray, expected: "an array of the constructor's arguments" },
  replicas: wholeNumber(1),
  where: LABELS,
  ...CALL_RULES,
};

// By proxy, since a field on a proxy would look like one of the service's methods.
const sets = new WeakMap<object, ReplicaSet>();

export async function startService(job: Job, service: Service, options: StartOptions = {}): Promise<object> {
  job.checkOpen();
  checkDefinition('service', service, 'start');
  checkOptions('start', options, RULES);
  const { args = [], replicas = 1, where } = options;
  job.checkCaps(replicas, job.nodesWhere(where));
  const order = encode({ name: service.name, args } satisfies ServiceOrder, 'options');
  const set = new ReplicaSet(job, { ...options, service, order, replicas, where });
  try {
    const proxy = createProxy(set.balancer, await set.start(), options);
    sets.set(proxy, set);
    return proxy;
  } catch (error) {
    await set.stop();
    throw error;
  }
}

export async function stopService(proxy: object): Promise<void> {
  const set = sets.get(proxy);
  if (set) return set.stop();
  throw new VisorError(
    'BAD_OPTION',
    'stop() needs the proxy that cluster.start() gave. For one from dial(), use hangUp().',
  );
}
