import type { Token } from '@taskvisor/control';

/** Starts what runs beside NATS on the first server and knows of stores, as the visor does not. Gives how to end it. */
export type ServeQueues = (token: Token) => Promise<() => Promise<void>>;
