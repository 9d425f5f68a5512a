import type { VisorError } from '@taskvisor/base';
import type { Transport } from '@taskvisor/wire';

/** One agent's direct links to the other agents of its group. Neither the master nor NATS is needed to make one. */
export interface Mesh {
  /** Links to an agent, by its id in the job. Does nothing if that is done or under way, from either side. */
  dial(agent: number): void;
}

/** For each other agent one of these comes, once at most, and never from inside `joinMesh` or `dial`. */
export interface MeshEvents {
  /** Whichever side dialled. If both did, both get the two ends of one link. */
  linked(agent: number, transport: Transport): void;
  /**
   * There will be no link, and nothing that the agent sent is still on its way. The code is `AGENT_ENDED` if it or
   * its visor is gone, and `NODE_UNREACHABLE` if nobody answered.
   */
  unreachable(agent: number, error: VisorError): void;
}

/** An agent of a group, as its launcher knows it. */
export interface MeshMember {
  agent: number;
  node: string;
}
