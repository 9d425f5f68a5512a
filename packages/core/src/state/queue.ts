/** A durable queue that keeps order. Every job with the same store sees the same queue under its name. */
export interface Queue<T = unknown> {
  readonly name: string;

  /** Copies the value now, and resolves once it is stored. An `id` repeated within an hour is dropped. */
  send(value: T, options?: { id?: string | undefined }): Promise<void>;

  /** Takes the oldest item and acknowledges it. Gives `undefined` when `timeout` has passed. */
  receive(options?: QueueWait & { timeout?: undefined }): Promise<T>;
  receive(options: QueueWait): Promise<T | undefined>;

  /** Takes the oldest item, which comes back unless it is acknowledged. Gives `undefined` when `timeout` has passed. */
  accept(options?: QueueWait & { timeout?: undefined }): Promise<Accepted<T>>;
  accept(options: QueueWait): Promise<Accepted<T> | undefined>;

  /** The items that failed five times, oldest first. */
  dead(): Promise<DeadItem<T>[]>;

  /** What was lately sent, acknowledged and given up, oldest first. */
  history(): Promise<QueueEvent[]>;
}

export interface QueueWait {
  /** Milliseconds to wait for an item. With 0 it only looks. */
  timeout?: number | undefined;
  /** Ends the wait, which then rejects. */
  signal?: AbortSignal | undefined;
}

/** An item that nobody else gets while its holder lives. Only the first call of `ack` or `retry` counts. */
export interface Accepted<T = unknown> {
  readonly value: T;
  /** How often it has been handed out, from 1. */
  readonly attempts: number;
  /** Removes it for good. */
  ack(): Promise<void>;
  /** Puts it back in its old place, or after the fifth attempt moves it to `dead()` with this reason. */
  retry(reason?: unknown): Promise<void>;
}

export interface DeadItem<T = unknown> {
  value: T;
  id: string | null;
  attempts: number;
  /** Why the last attempt failed, if that is known. */
  reason: string | null;
  time: Date;
}

export interface QueueEvent {
  event: 'sent' | 'acked' | 'dead';
  /** The same in all events of one item. It grows with each item, and may skip numbers. */
  seq: number;
  id: string | null;
  time: Date;
}
