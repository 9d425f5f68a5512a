import type { Scoreboard } from '@taskvisor/process';
import type { Transport } from '@taskvisor/wire';
import type { Mesh, MeshEvents } from '../protocol/mesh.js';
import type { Hello } from '../protocol/messages.js';
import type { Store } from '../state/store.js';

/** What a thread or a process gives to the agent that lives in it. */
export interface AgentHost {
  /** The way to the master. */
  transport: Transport;
  /** Shared with the watchdog. */
  scoreboard: Scoreboard;
  /** Imports the program. */
  loadProgram(): Promise<unknown>;
  /** Bytes written so far to `process.stdout` and `process.stderr` together. The master shows them before results. */
  printedBytes(): number;
  /** Called once, in an agent of a group, with what `Launcher.planMesh` gave for it. */
  joinMesh(plan: unknown, events: MeshEvents): Mesh;
  openStore(hello: Hello): Store;
  /** Adds to an error's message what only this host knows, such as that a missing file was never shipped. */
  explain(error: Error): void;
}

/** A host whose whole thread or process is the agent's. */
export interface DedicatedHost extends AgentHost {
  /** The program's first file, as its own `import.meta.url` names it here. */
  entry: string;
  /** The limit that this agent's heap was given, if it was given one. */
  memoryMb: number | undefined;
}
