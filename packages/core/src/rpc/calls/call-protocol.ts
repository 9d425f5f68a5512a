import { VisorError } from '@taskvisor/base';
import { decode, type LinkMessage } from '@taskvisor/wire';

// What a caller and a host say to each other. A change that an older peer cannot ignore needs a new
// `SERVICE_PROTOCOL`. One that it can is a new entry in `HOST_FEATURES`.

/**
 * Streams have their own channel, so that neither their values nor their credit wait behind calls. So do probes, which
 * ask whether the host's event loop turns: a large value on a slow network must not look like a blocked thread.
 */
export const CALL_CHANNEL = { calls: 8, streams: 9, probes: 10 } as const;

/**
 * `cancel`: the host ends any call that is cancelled, and does not count open streams as calls in flight. A host
 * without it ends only streams, and keeps a place for each call until its method returns.
 */
export const HOST_FEATURES = ['cancel'] as const;

export type ToHost =
  /** The body lists the arguments. */
  | [kind: 'call', id: number, service: string, method: string]
  /** So much of a stream has been consumed. */
  | [kind: 'credit', id: number, values: number, bytes: number]
  /** Nobody waits for the answer. It follows its call on the same channel, unless that has opened as a stream. */
  | [kind: 'cancel', id: number];

/** Every call ends with one `return`, `throw` or `declined`. */
export type ToCaller =
  /** The first message. The body is a `Catalogue`. */
  | [kind: 'catalogue', features?: readonly string[]]
  /** Instead of that, from a replica. The body is what its constructor threw. */
  | [kind: 'broken']
  /** The host starts no more calls. */
  | [kind: 'closing']
  | [kind: AnswerKind, id: number];

export type AnswerKind = 'return' | 'throw' | 'declined' | 'open' | 'yield';

/** A call keeps its message, which is released only when the call starts. */
export interface IncomingCall {
  kind: 'call';
  id: number;
  service: string;
  method: string;
  message: LinkMessage;
}

/** A `ToCaller` head, with named fields. */
export interface FromHost {
  kind: ToCaller[0];
  /** The call that it answers, if any. */
  id: number | undefined;
  /** Only in a `catalogue`. */
  features: readonly string[] | undefined;
}

/** Names the fields of a `ToHost` head. A kind that only a newer caller knows gives `undefined`. */
export function readToHost(message: LinkMessage) {
  const head = message.head as ToHost;
  switch (head[0]) {
    case 'call':
      return { kind: head[0], id: head[1], service: head[2], method: head[3], message };
    case 'credit':
      return { kind: head[0], id: head[1], values: head[2], bytes: head[3] };
    case 'cancel':
      return { kind: head[0], id: head[1] };
    default:
      return undefined;
  }
}

export function readToCaller(message: LinkMessage): FromHost {
  const [kind, field] = message.head as ToCaller;
  return {
    kind,
    id: typeof field === 'number' ? field : undefined,
    features: Array.isArray(field) ? field : undefined,
  };
}

/** For each method, whether it is a generator. */
export type MethodList = Map<string, boolean>;

/** The methods of each service of a host. */
export type Catalogue = Map<string, MethodList>;

export const CALL_LIMITS = {
  /** Calls on one link that have neither ended nor opened as streams. More wait. */
  inFlight: 16_384,
  /** How far a generator runs ahead of its consumer. */
  streamValues: 32,
  streamBytes: 1024 * 1024,
  /** How long a host runs methods before its event loop gets a turn, in which answers leave and cancels arrive. */
  sliceMs: 10,
  /** How long calls in flight may take once their proxy or host is closing. */
  drainMs: 5000,
} as const;

/** The codec keeps only built-in classes, and ours must stay a `VisorError`. */
export function decodeError(body: Uint8Array): Error {
  const error = decode(body) as Error;
  return error.name === 'VisorError' ? Object.setPrototypeOf(error, VisorError.prototype) : error;
}

export function unknownService(service: string, known: Iterable<string>): VisorError {
  return new VisorError('UNKNOWN_SERVICE', `The host has no service "${service}". It has ${list(known)}.`);
}

export function unknownMethod(service: string, method: string, known: Iterable<string>): VisorError {
  return new VisorError('UNKNOWN_METHOD', `The service "${service}" has no method "${method}". It has ${list(known)}.`);
}

function list(names: Iterable<string>): string {
  return [...names].sort().join(', ') || 'none';
}
