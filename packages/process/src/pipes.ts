/** The descriptors that an agent's process gets from its parent, a visor or a local master, beside the standard ones. */
export const CHANNEL_FD = 3;
export const WATCHDOG_FD = 4;
export const EXIT_NOTE_FD = 5;

export const MAX_EXIT_NOTE_BYTES = 512 * 1024;
