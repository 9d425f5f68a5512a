import { decode, VisorError } from '@taskvisor/wire';

// What a caller and a host say to each other. A change here needs a new `SERVICE_PROTOCOL`.

/** Streams have their own channels, so that neither their values nor their credit wait behind calls. */
export const CALL_CHANNEL = { calls: 8, streams: 9 } as const;

export type ToHost =
  /** The body lists the arguments. */
  | [kind: 'call', id: number, service: string, method: string]
  /** So much of a stream has been consumed. */
  | [kind: 'credit', id: number, values: number, bytes: number]
  /** Only for a stream that has opened. */
  | [kind: 'cancel', id: number];

/** Every call ends with one `return`, `throw` or `declined`. */
export type ToCaller =
  /** The first message. The body is a `Catalogue`. */
  | [kind: 'catalogue']
  /** Instead of that, from a replica. The body is what its constructor threw. */
  | [kind: 'broken']
  /** The host starts no more calls. */
  | [kind: 'closing']
  | [kind: 'return' | 'throw' | 'declined' | 'open' | 'yield', id: number];

/** For each method, whether it is a generator. */
export type MethodList = Map<string, boolean>;

/** The methods of each service of a host. */
export type Catalogue = Map<string, MethodList>;

export const CALL_LIMITS = {
  /** Calls and streams under way on one link. More wait. */
  inFlight: 16_384,
  /** How far a generator runs ahead of its consumer. */
  streamValues: 32,
  streamBytes: 1024 * 1024,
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
