import { createPublicKey, type KeyObject } from 'node:crypto';
import type { VisorError } from '@taskvisor/wire';
import { type JobBoard, openJobBoard } from '../operate/job-board.js';
import type { Token } from '../trust/token.js';
import { announce } from './announcement.js';
import { type CodeStore, openCodeStore } from './code-store.js';
import { sendCommand, serveCommands } from './commands.js';
import { Connection } from './connection.js';
import type { Member } from './member.js';
import { listMembers, watchMembers } from './roster.js';
import { createStreams } from './streams.js';

/** Connects to a cluster, or fails within seconds. Once open, it reconnects for as long as it takes. */
export async function openControlPlane(token: Token, options: ControlPlaneOptions = {}): Promise<ControlPlane> {
  const connection = await Connection.open(token);
  if (options.onConnection) connection.onChange(options.onConnection);
  if (options.setUp) {
    await createStreams(connection, options.setUp.codeStoreBytes).catch(async (error) => {
      await connection.close();
      throw error;
    });
  }
  const withdrawals: (() => void)[] = [];
  return {
    members: () => listMembers(connection),
    watchMembers: (onMember) => watchMembers(connection, onMember),
    async announce(member, onDisplaced = () => {}) {
      withdrawals.push(await announce(connection, member, onDisplaced));
    },
    request: (member, payload, timeoutMs) => sendCommand(connection, member, payload, timeoutMs),
    serve: (member, handler) => serveCommands(connection, member, handler),
    code: openCodeStore(connection),
    jobs: openJobBoard(connection),
    operatorKey: () => (token.kind === 'node' ? token.operatorPublicKey : createPublicKey(token.operatorKey)),
    close() {
      for (const withdraw of withdrawals.splice(0)) withdraw();
      return connection.close();
    },
  };
}

export interface ControlPlaneOptions {
  /** Makes the cluster's streams first. It is for whoever starts the cluster, and needs the operator token. */
  setUp?: { codeStoreBytes: number };
  /** Told when the connection to NATS is lost, and when it is back. */
  onConnection?(up: boolean): void;
}

/** What masters and visors do through NATS. */
export interface ControlPlane {
  /** The visors that are alive now, by name. */
  members(): Promise<Member[]>;
  /** Told when a visor joins or restarts, and of every live one each few seconds. Returns how to stop. */
  watchMembers(onMember: (member: Member) => void): () => void;
  /**
   * Makes a visor a member until `close`. Rejects with `NAME_TAKEN` if a live one has its name. `onDisplaced` gets
   * that error if another took the name while this one was cut off.
   */
  announce(member: Member, onDisplaced?: (error: VisorError) => void): Promise<void>;
  /** Sends a command to one run of a visor. Rejects with `NODE_UNREACHABLE`. */
  request(member: Member, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array>;
  /** Answers `request`. Anyone in the cluster can send a payload, so the handler must check a signature. */
  serve(member: Member, handler: (payload: Uint8Array) => Promise<Uint8Array>): void;
  code: CodeStore;
  jobs: JobBoard;
  /** The public key that commands must be signed with. */
  operatorKey(): KeyObject;
  /** Never waits long, even when NATS is down. */
  close(): Promise<void>;
}
