declare const TASKVISOR_VERSION: string;

/** The version of the package, which the build fills in. */
export const VERSION = TASKVISOR_VERSION;
