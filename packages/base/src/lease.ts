/** A lease on a queue item, or a lock of a cache, ends when it has not been renewed for so long. */
export const LEASE_MS = 10_000;
/** How often a holder renews. */
export const RENEW_MS = LEASE_MS / 5;
