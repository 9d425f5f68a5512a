/** Whether this thread has opened a queue or a cache, through which anyone could wake its code. */
export const storeUse = { hasBegun: false };
