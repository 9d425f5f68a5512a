import type { Platform } from '@taskvisor/base';
import type { Origin } from '@taskvisor/bundle';

/** The node where an error was thrown, and the machine that the program was started on. */
export interface Machines {
  node: string;
  platform: Platform;
  nodeVersion: string;
  origin: Origin;
}
