import type { LinkMessage } from '@taskvisor/wire';
import type { Hello } from '../protocol/messages.js';
import type { DurableState } from '../state/durable-state.js';
import type { AgentHost } from './agent-host.js';
import type { MasterLink } from './master-link.js';

/** What an agent does instead of running loops. `order` is the body of the master's `role` message. */
export type Role = (agent: RoleContext, order: unknown) => RunningRole;

export interface RunningRole {
  /** Handles the master's messages on every channel but `work`, and must release them. */
  receive(message: LinkMessage): void;
  /** The agent has ended, and its thread goes on. */
  stop(): void;
}

export interface RoleContext {
  hello: Hello;
  host: AgentHost;
  master: MasterLink;
  state: DurableState;
}
