import { connect, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { type ErrorCode, startAwakeTimer, VisorError } from '@taskvisor/base';
import { formatAddress, KEEP_ALIVE_MS, retryAfterStalls } from '@taskvisor/control';
import { encodePreamble, type Preamble, readAnswer } from '@taskvisor/wire';

const RELAY_MS = 2000;
// For so long after a direct dial has failed, the next ones begin with the relay.
const PREFER_RELAY_MS = 30_000;
/** Refusals that come from the right visor. Asking again, or by another way, would not change them. */
const FINAL_REFUSALS: string[] = [
  'UNKNOWN_JOB',
  'UNKNOWN_AGENT',
  'WRONG_KEY',
  'PROTOCOL_MISMATCH',
  'VISOR_GONE',
] satisfies ErrorCode[];

/** The way to one job on one node. */
export interface Route {
  node: string;
  /** Of its visor. Another visor at the same address says so. */
  instance: string;
  host: string;
  port: number;
  job: string;
  silenceMs: number;
  /** Whether the last dial that got through needed no relay. */
  isDirect?: boolean;
}

/** A port on this machine that leads into the relay. */
export interface RelayEndpoint {
  host: string;
  port: number;
  key: Uint8Array;
}

export interface DialTarget extends Pick<Preamble, 'from' | 'to'> {
  key: Uint8Array;
  relayEndpoint(): Promise<RelayEndpoint>;
  /** Gives up a dial that is under way. It does nothing to one that has succeeded. */
  signal: AbortSignal;
}

// What the dials on a route have learned. It goes when the route does.
const directFailures = new WeakMap<Route, { atMs: number; error: NodeJS.ErrnoException }>();
const lastResetsMs = new WeakMap<Route, number>();
// A preamble's serial need only grow, so one counter serves all the jobs of a thread.
let serial = 0;

/**
 * Tries once to have a visor accept a preamble: directly, and then through the relay. Later rounds have longer
 * timeouts. Rejects with a final refusal, or with `NODE_UNREACHABLE`.
 */
export async function reach(route: Route, target: DialTarget, round: number): Promise<Socket> {
  // The heartbeat link keeps the short timeouts, so that it gets several attempts within the silence limit.
  const timeoutFactor = target.to === 'pulse' ? 1 : 2 ** Math.min(round, 2);
  let failure = directFailures.get(route);
  const isDirectSkipped =
    failure && round === 0 && !route.isDirect && performance.now() - failure.atMs < PREFER_RELAY_MS;
  if (failure === undefined || !isDirectSkipped) {
    try {
      const isDropped = (error: NodeJS.ErrnoException) =>
        error.code === ('CONNECTION_CLOSED' satisfies ErrorCode) || error.code === 'EPIPE';
      const socket = await retryAfterStalls(() => directly(route, target, timeoutFactor), target.signal, isDropped);
      route.isDirect = true;
      return socket;
    } catch (error) {
      if (isFinalRefusal(error) || target.signal.aborted) throw error;
      failure = { atMs: performance.now(), error: error as Error };
      directFailures.set(route, failure);
    }
  }
  try {
    const socket = await throughRelay(route, target, timeoutFactor);
    route.isDirect = false;
    return socket;
  } catch (error) {
    if (isFinalRefusal(error) || target.signal.aborted) throw error;
    throw explain(route, target, failure.error, error as VisorError);
  }
}

/** A process that ends closes its connections, and a firewall resets them. After a reset, a refusal proves nothing. */
export function watchForReset<P extends Duplex>(pipe: P, route: Route): P {
  const noteReset = (): unknown => lastResetsMs.set(route, performance.now());
  // Node can report a reset that arrives together with data as a plain end. Only after a reset is there no peer to
  // name. Node keeps the name once it was asked, so nothing may ask earlier.
  pipe.once('end', () => pipe instanceof Socket && pipe.remoteAddress === undefined && noteReset());
  // A pipe that is destroyed in the callback of a failed write emits no error.
  return pipe.once('close', () => {
    const { code } = Object(pipe.errored) as NodeJS.ErrnoException;
    if (code === 'ECONNRESET' || code === 'EPIPE') noteReset();
  });
}

/** Only a master's heartbeat link may give a node up. If another of its links did so alone, items would run twice. */
export function defersToHeartbeat({ from, to }: DialTarget): boolean {
  return from === 0 && to !== 'pulse';
}

export function isFinalRefusal(error: unknown): boolean {
  return FINAL_REFUSALS.includes((error as VisorError).code);
}

/** Runs a step on a socket, which is destroyed if the step fails or the signal is aborted. */
export async function abortably<T>(socket: Socket, signal: AbortSignal, step: () => Promise<T>): Promise<T> {
  const destroy = () => socket.destroy();
  signal.addEventListener('abort', destroy);
  try {
    signal.throwIfAborted();
    return await step();
  } catch (error) {
    destroy();
    throw error;
  } finally {
    signal.removeEventListener('abort', destroy);
  }
}

function directly(route: Route, target: DialTarget, timeoutFactor: number): Promise<Socket> {
  const connectMs = timeoutFactor * Math.min(Math.max(route.silenceMs / 8, 300), 2000);
  return connectAndAsk(route, target.signal, { connectMs, welcomeMs: 2 * connectMs }, (socket) =>
    sendPreamble(watchForReset(socket, route), route, target),
  );
}

async function throughRelay(route: Route, target: DialTarget, timeoutFactor: number): Promise<Socket> {
  const relayEndpoint = await target.relayEndpoint();
  return connectAndAsk(
    relayEndpoint,
    target.signal,
    { connectMs: RELAY_MS, welcomeMs: timeoutFactor * RELAY_MS },
    async (socket) => {
      await sendPreamble(socket, route, { from: target.from, to: 'relay', key: relayEndpoint.key }).catch(
        (error: VisorError) => {
          // A refusal by the relay endpoint is not one by the visor behind it, and so is not final.
          throw isFinalRefusal(error) ? new Error(error.message) : error;
        },
      );
      await sendPreamble(socket, route, target);
    },
  );
}

function sendPreamble(
  socket: Socket,
  { job, instance }: Route,
  { from, to, key }: Omit<DialTarget, 'relayEndpoint' | 'signal'>,
) {
  socket.write(encodePreamble({ job, instance, from, to, serial: ++serial }, key));
  return readAnswer(socket);
}

async function connectAndAsk(
  { host, port }: { host: string; port: number },
  signal: AbortSignal,
  { connectMs, welcomeMs }: { connectMs: number; welcomeMs: number },
  talk: (socket: Socket) => Promise<void>,
): Promise<Socket> {
  signal.throwIfAborted();
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  const giveUp = () => socket.destroy(new Error('no answer'));
  let cancelTimer = startAwakeTimer(connectMs, giveUp);
  let socketError: Error | undefined;
  socket.on('error', (error) => {
    socketError = error;
  });
  socket.once('connect', () => {
    cancelTimer();
    cancelTimer = startAwakeTimer(welcomeMs, giveUp);
  });
  try {
    await abortably(socket, signal, () => talk(socket));
    return socket;
  } catch (error) {
    throw socketError ?? error;
  } finally {
    cancelTimer();
  }
}

function explain(route: Route, target: DialTarget, direct: NodeJS.ErrnoException, relayed: VisorError): VisorError {
  const { node, host, port, isDirect, silenceMs } = route;
  const wasReset = performance.now() - (lastResetsMs.get(route) ?? -Infinity) < silenceMs;
  // Either sign alone can mislead: a firewall refuses too, and a visor is absent from NATS while it reconnects.
  const isPortGone =
    isDirect && ((direct.code === 'ECONNREFUSED' && !wasReset) || direct.code === ('WRONG_NODE' satisfies ErrorCode));
  if (isPortGone && relayed.code === 'VISOR_ABSENT' && !defersToHeartbeat(target))
    return new VisorError('VISOR_GONE', 'its visor has ended.');
  const reason = direct instanceof VisorError ? direct.message : (direct.code ?? direct.message);
  return new VisorError(
    'NODE_UNREACHABLE',
    `Node ${node} cannot be reached at ${formatAddress(host, port)} (${reason}), nor through NATS (${relayed.message}). ` +
      `Open TCP port ${port} on ${host} to this machine, or start its visor with the right --advertise address.`,
    { cause: direct },
  );
}
