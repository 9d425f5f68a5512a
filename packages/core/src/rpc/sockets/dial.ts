import { checkOptions, checkValue, VisorError } from '@taskvisor/base';
import { CALL_RULES, type CallOptions } from '../call-options.js';
import { Balancer, type Routes } from '../calls/balancer.js';
import type { WaitReason } from '../calls/call.js';
import { type MethodList, unknownService } from '../calls/call-protocol.js';
import type { Caller } from '../calls/caller.js';
import { createProxy } from '../calls/proxy.js';
import type { Remote } from '../remote.js';
import { formatAddress, parseAddress } from './address.js';
import { HostConnection } from './connection.js';
import { checkSecret, deriveKeys, type Keys, SECRET_RULES } from './secret.js';

// Once one host has answered, the others get this long, so that the first calls are spread too.
const GATHER_MS = 200;
const NAME = { accepts: (value: unknown) => typeof value === 'string', expected: 'its name, as given to listen()' };

// By proxy, since a field on a proxy would look like one of the service's methods.
const dialled = new WeakMap<object, Hosts>();

/**
 * Gives a proxy of a service that another process offers with `listen`. With many addresses, calls are balanced over
 * those that answer. `T` is the type of the instance, its class, or its definition.
 */
export async function dial<T = Record<string, (...args: unknown[]) => unknown>>(
  address: string | readonly string[],
  service: string,
  options: DialOptions<keyof Remote<NoInfer<T>> & string> = {},
): Promise<Remote<T>> {
  const addresses = new Map(
    [address]
      .flat()
      .map(parseAddress)
      .map((one) => [formatAddress(one), one]),
  );
  if (addresses.size === 0) throw new VisorError('BAD_ADDRESS', 'dial() needs at least one address.');
  checkValue('The service of dial()', service, NAME);
  checkOptions('dial', options, { ...SECRET_RULES, ...CALL_RULES });
  const { secret } = options;
  for (const one of addresses.values()) checkSecret('dial', one, secret);

  let keys: Promise<Keys> | undefined;
  const deriveOnce = async (): Promise<Keys | undefined> => {
    if (secret !== undefined) keys ??= deriveKeys(secret);
    return keys;
  };
  const connections = [...addresses.values()].map((one) => HostConnection.use(one, secret, deriveOnce));
  const hosts = new Hosts(service, connections, options);
  try {
    const proxy = createProxy(hosts.balancer, await hosts.connect(), options);
    dialled.set(proxy, hosts);
    return proxy as Remote<T>;
  } catch (error) {
    await hosts.hangUp();
    throw error;
  }
}

/** Ends a proxy from `dial`, after giving its calls in flight 5 s. A connection closes with its last proxy. */
export async function hangUp(remote: object): Promise<void> {
  const hosts = dialled.get(remote);
  if (hosts) return hosts.hangUp();
  throw new VisorError(
    'BAD_OPTION',
    'hangUp() needs the proxy that dial() gave. For one from start(), use cluster.stop().',
  );
}

/** The options of `dial`. Here `timeout` also bounds connecting, for which the default is 10 s. */
export interface DialOptions<Method extends string = string> extends CallOptions<Method> {
  /** The host's secret. TCP needs one. */
  secret?: string;
}

/** The addresses of one proxy. */
class Hosts implements Routes {
  readonly balancer: Balancer;
  private readonly service: string;
  private readonly connections: HostConnection[];
  private readonly timeoutMs: number | undefined;
  /** Those being tried in the background. */
  private readonly retrying = new Set<HostConnection>();
  private hangingUp: Promise<void> | undefined;

  constructor(service: string, connections: HostConnection[], options: CallOptions) {
    this.service = service;
    this.connections = connections;
    this.timeoutMs = options.timeout;
    this.balancer = new Balancer(service, this, options);
  }

  async connect(): Promise<MethodList> {
    const attempts = this.tryAll();
    const methods = await this.first(attempts);
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, GATHER_MS);
      void Promise.allSettled(attempts)
        .then(resolve)
        .finally(() => clearTimeout(timer));
    });
    return methods;
  }

  open(): Caller[] {
    const callers: Caller[] = [];
    for (const connection of this.connections) {
      const { caller } = connection;
      if (caller?.catalogue.has(this.service)) callers.push(caller);
      else if (connection.isDue && !this.retrying.has(connection)) void this.retry(connection);
    }
    return callers;
  }

  restore(): Promise<unknown> {
    return this.first(this.tryAll());
  }

  whyNone(): WaitReason {
    return { why: `no host answers at ${this.connections.map(({ name }) => name).join(' or ')}.` };
  }

  hangUp(): Promise<void> {
    const hungUp = (): Error =>
      new VisorError('HUNG_UP', `This proxy of "${this.service}" was hung up. Dial again to call the service.`);
    this.hangingUp ??= this.balancer.drain(hungUp).then(() => {
      for (const connection of this.connections) connection.release();
    });
    return this.hangingUp;
  }

  private async retry(connection: HostConnection): Promise<void> {
    this.retrying.add(connection);
    // A failure here concerns no call: those that have nowhere to go learn of it through `restore`.
    await connection.open(this.timeoutMs).then(this.balancer.dispatch, () => {});
    this.retrying.delete(connection);
  }

  private tryAll(): Promise<MethodList>[] {
    return this.connections.map(async (connection) => {
      const { catalogue } = await connection.open(this.timeoutMs);
      const methods = catalogue.get(this.service);
      if (methods === undefined) throw unknownService(this.service, catalogue.keys());
      return methods;
    });
  }

  private first(attempts: Promise<MethodList>[]): Promise<MethodList> {
    return Promise.any(attempts).catch((cause: AggregateError) => {
      const errors = cause.errors as [VisorError, ...VisorError[]];
      if (errors.length === 1) throw errors[0];
      const code = errors.every(({ code }) => code === errors[0].code) ? errors[0].code : 'SERVICE_UNAVAILABLE';
      const reasons = errors.map(({ message }) => `\n  ${message}`).join('');
      throw new VisorError(code, `None of ${errors.length} addresses serves "${this.service}":${reasons}`, { cause });
    });
  }
}
