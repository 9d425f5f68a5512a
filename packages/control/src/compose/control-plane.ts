import type { KeyObject } from 'node:crypto';
import type { VisorError } from '@taskvisor/base';
import { type CodeStore, openCodeStore } from '../code/code-store.js';
import { admissionFor } from '../membership/admission.js';
import { announce, type Membership } from '../membership/announcement.js';
import { type CharterMemory, CharterWatch, publishCharter } from '../membership/charter-watch.js';
import { sendCommand, serveCommands } from '../membership/commands.js';
import type { ClusterMember } from '../membership/member.js';
import {
  forgetMember,
  listMembers,
  type Roster,
  readRoster,
  rosterNames,
  sweepRoster,
  watchMembers,
} from '../membership/roster.js';
import { Connection } from '../nats/connection.js';
import { type JobBoard, openJobBoard } from '../records/job-board.js';
import { type RelayRequest, serveRelayRequests } from '../relay/relay.js';
import type { Token } from '../trust/token.js';
import { createStreams, type StoreSizes } from './streams.js';

/** Connects to a cluster, or fails within seconds. Once open, it reconnects for as long as it takes. */
export async function openControlPlane(token: Token, options: ControlPlaneOptions = {}): Promise<ControlPlane> {
  const connection = await Connection.open(token);
  if (options.onConnection) connection.onChange(options.onConnection);
  const { onRefused = () => {} } = options;
  connection.onRefused = onRefused;
  let charter: CharterWatch;
  try {
    charter = new CharterWatch(connection, options.memory);
    if (options.setUp) await createStreams(connection, options.setUp);
    if (options.charter) await publishCharter(connection, options.charter);
    if (charter.isNeeded) await charter.start(onRefused);
  } catch (error) {
    await connection.close();
    throw error;
  }
  const admission = admissionFor(token, () => charter.nodeKeys);
  const memberships: Membership[] = [];
  return {
    members: () => listMembers(connection, admission),
    roster: () => readRoster(connection, admission),
    rosterNames: () => rosterNames(connection),
    forget: (name) => forgetMember(connection, name),
    sweepRoster: (nowMs) => sweepRoster(connection, admission, nowMs),
    watchMembers: (onMember) => watchMembers(connection, admission, onMember),
    async announce(member, onDisplaced = () => {}) {
      memberships.push(await announce(connection, admission, member, onDisplaced));
    },
    request: (member, payload, timeoutMs) => sendCommand(connection, member, payload, timeoutMs),
    serve: (member, handler) =>
      serveCommands(connection, member, async (payload) => {
        // The charter is read first, so that a token rotation applies from the very next command, also on a visor that
        // was cut off during it.
        if (charter.isNeeded) await charter.refresh();
        const { draining } = member.status;
        const reply = await handler(payload);
        // Store a change of `draining` before replying, so that a node that is drained and then switched off is not
        // reported as lost.
        if (member.status.draining !== draining) await Promise.all(memberships.map(({ update }) => update()));
        return reply;
      }),
    serveRelay: (instance, onRequest) => serveRelayRequests(connection, instance, onRequest),
    code: openCodeStore(connection),
    jobs: openJobBoard(connection),
    operatorKey: () => charter.operatorKey(),
    async close() {
      charter.stop();
      for (const membership of memberships.splice(0)) await membership.leave();
      return connection.close();
    },
  };
}

export interface ControlPlaneOptions {
  /** Makes the cluster's streams first. It is for whoever starts the cluster, and needs the operator token. */
  setUp?: StoreSizes;
  /** Stores this signed charter first. It needs the operator token that the charter names. */
  charter?: string;
  memory?: CharterMemory;
  /** Told, again and again, once the token or the credentials for NATS no longer count. */
  onRefused?(error: VisorError): void;
  /** Told when the connection to NATS is lost, and when it is back. */
  onConnection?(up: boolean): void;
}

/** What masters and visors do through NATS. */
export interface ControlPlane {
  /** The visors that are alive now, by name. */
  members(): Promise<ClusterMember[]>;
  /** The same, and those that should be there and do not answer. */
  roster(): Promise<Roster>;
  /** The names that are expected, without asking their visors. */
  rosterNames(): Promise<string[]>;
  /** Stops expecting a node. It needs the operator token. */
  forget(name: string): Promise<void>;
  /** Drops the entries of visors that have left. It needs the operator token. */
  sweepRoster(nowMs: number): Promise<void>;
  /** Told when a visor joins, restarts or leaves, and of every live one each few seconds. Returns how to stop. */
  watchMembers(onMember: (member: ClusterMember) => void): () => void;
  /**
   * Makes a visor a member until `close`, which marks it as left. Rejects with `NAME_TAKEN` if a live one has its name.
   * `onDisplaced` gets that error if another took the name while this one was cut off.
   */
  announce(member: ClusterMember, onDisplaced?: (error: VisorError) => void): Promise<void>;
  /** Sends a command to one run of a visor. Rejects with `NODE_UNREACHABLE`. */
  request(member: ClusterMember, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array>;
  /** Answers `request`. Anyone in the cluster can send a payload, so the handler must check a signature. */
  serve(member: ClusterMember, handler: (payload: Uint8Array) => Promise<Uint8Array>): void;
  /** Serves requests for a relay pipe to the port of this run of a visor. */
  serveRelay(instance: string, onRequest: (request: RelayRequest) => void): void;
  code: CodeStore;
  jobs: JobBoard;
  /** The public key that commands must be signed with. It changes when the operator token is rotated. */
  operatorKey(): KeyObject;
  /** Never waits long, even when NATS is down. */
  close(): Promise<void>;
}
