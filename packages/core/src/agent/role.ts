import type { Message } from '@taskvisor/wire';
import type { Hello } from '../protocol/messages.js';
import type { State } from '../state/state.js';
import type { AgentHost } from './agent-host.js';
import type { MasterLink } from './master-link.js';

/**
 * What an agent does instead of running loops. `order` is the body of the master's `role` message. It returns the
 * handler for the master's messages on every channel but `work`, which must release them.
 */
export type Role = (agent: RoleContext, order: unknown) => (message: Message) => void;

export interface RoleContext {
  hello: Hello;
  host: AgentHost;
  master: MasterLink;
  state: State;
}
