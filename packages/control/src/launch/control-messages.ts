import type { ErrorCode, OutputStream } from '@taskvisor/base';
import type { ProcessExit } from '@taskvisor/process';
import { decode, encode, type Link, type LinkMessage } from '@taskvisor/wire';

/** What only the start of a process can set. A visor without the feature `start-settings` passes over it. */
export interface StartSettings {
  stackKb?: number | undefined;
  /** All of the job's variables, if some are needed at the start, since preloaded code may read the others. */
  startEnv?: Record<string, string> | undefined;
}

/** What a master says to a visor. The visor passes `brief` (the agents' settings) and `text` on to agents unread. */
export type MasterMessage =
  | ({ type: 'setup'; meshKey: Uint8Array; memoryMb: number | undefined; brief: string } & StartSettings)
  | { type: 'start'; agent: number }
  | { type: 'kill'; agent: number }
  | { type: 'ask'; agent: number; text: string }
  | { type: 'shown'; agent: number; bytes: number };

/** What a visor says to a master about the node, or the whole job. */
export type VisorNotice = { type: 'draining'; on: boolean } | { type: 'killed' };

/** What a visor says to a master about an agent. `ended` or `refused` is the last. */
export type VisorMessage =
  | { type: 'starting'; agent: number }
  | { type: 'printed'; agent: number; stream: OutputStream; chunk: Uint8Array }
  | { type: 'answer'; agent: number; text: string }
  | { type: 'ended'; agent: number; exit: ProcessExit }
  // The code may also be the system's, or one that only a newer visor knows.
  | { type: 'refused'; agent: number; code: ErrorCode; message: string };

// One channel for everything, so that an agent's end follows its output.
const CHANNEL = 0;

/** Sends a control message. It goes as a body, since it may be larger than a head can be. */
export function postControl(link: Link, message: MasterMessage | VisorMessage | VisorNotice): void {
  link.post(CHANNEL, null, encode(message));
}

/** Gives the value that `postControl` sent, unchecked. */
export function readControl(message: LinkMessage): unknown {
  return decode(message.body);
}
