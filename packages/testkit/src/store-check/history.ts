// What the clients were told, and what was done to them. Times are milliseconds on the machine's monotonic clock.

/** A call. It is written down before it is made, and again with `endMs` once it has settled. */
export interface Call {
  /** Unique in the run. The value of a send or a set carries this as its label. */
  call: string;
  startMs: number;
  endMs?: number;
  /** The code with which it rejected. */
  error?: string;
  message?: string;
}

export type Send = Call & { type: 'send'; queue: string; id?: string | undefined };
export type Write = Call & { type: 'set' | 'delete'; key: string };
export type Read = Call & { type: 'get'; key: string; found?: Found | undefined };
export type Settle = Call & { type: 'ack' | 'retry'; delivery: string };

/** A value that came out of the store. */
export interface Found {
  label: string;
  isIntact: boolean;
}

/** An item in a consumer's hands from `gotMs` on. */
export interface Delivery extends Found {
  type: 'delivery';
  call: string;
  queue: string;
  /** When it was asked for. A stream asks ahead, and does not tell when. */
  askedMs?: number;
  gotMs: number;
  attempts: number;
}

export type Entry =
  | Send
  | Write
  | Read
  | Settle
  | Delivery
  | (Found & { type: 'dead'; queue: string })
  | { type: 'failure'; of: 'accept' | 'stream' | 'dead'; error: string; message: string; atMs: number }
  | { type: 'ready' | 'filled' | 'emptied' | 'audited'; atMs: number }
  | { type: 'ended'; atMs: number }
  /** The client was frozen. Where it is `EVERY_CLIENT`, NATS was struck and had not recovered. */
  | { type: 'impaired'; fromMs: number; toMs: number };

/** `client` names one life of one process. */
export type Event = Entry & { client: string };

export const EVERY_CLIENT = '*';

export const nowMs = (): number => Number(process.hrtime.bigint() / 1000n) / 1000;

export const isConfirmed = <T extends Call>(call: T): call is T & { endMs: number } =>
  call.endMs !== undefined && call.error === undefined;

/** The events of some types. Of a call, only the last record is kept. */
export function eventsOf<T extends Event['type']>(events: Event[], ...types: T[]): (Event & { type: T })[] {
  const found = events.filter((event): event is Event & { type: T } => types.includes(event.type as T));
  return [...new Map(found.map((event) => ['call' in event ? event.call : event, event])).values()];
}
