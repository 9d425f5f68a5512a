import { createPublicKey, type KeyObject } from 'node:crypto';
import { markInternal, VisorError } from '@taskvisor/base';
import type { Connection } from '../nats/connection.js';
import { refusalOf, tokenRefused } from '../nats/failures.js';
import { NO_STREAM } from '../nats/jetstream-answers.js';
import { type Charter, nodeKeyOf, publicKeyText, readPublicKey, verifyCharter } from '../trust/charter.js';

const REFRESH_MS = 5000;

/** Where a visor keeps the newest charter that it has seen, so that a restart does not take it back. */
export interface CharterMemory {
  known: string | undefined;
  save(charter: string): void;
}

/** Follows the charter that the cluster stores, to higher generations only. */
export class CharterWatch {
  private charter: Charter | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly memory?: CharterMemory,
  ) {
    if (memory?.known !== undefined) this.charter = verifyCharter(memory.known, connection.token.rootKey);
  }

  /** Not for an operator on the cluster's own NATS, which turns old tokens away by itself. */
  get isNeeded(): boolean {
    const { kind, login } = this.connection.token;
    return kind === 'node' || login !== undefined;
  }

  get nodeKeys(): string[] {
    return this.charter?.nodeKeys ?? [];
  }

  operatorKey(): KeyObject {
    const { token } = this.connection;
    return this.charter === undefined && token.kind === 'operator'
      ? createPublicKey(token.operatorKey)
      : readPublicKey(this.current().operatorKey);
  }

  /** Reads the charter, fails if the token no longer counts, and from then on tells `onRefused` when it stops to. */
  async start(onRefused: (error: VisorError) => void): Promise<void> {
    await this.refresh().catch((error) => {
      // NATS came back without its data. That is an outage, since the first server makes the streams again.
      throw refusalOf(error) === NO_STREAM ? notHeld() : error;
    });
    this.checkToken();
    this.timer = setInterval(() => {
      this.refresh()
        .then(() => this.checkToken())
        // Any other failure is an outage, and the next turn tries again.
        .catch((error: VisorError) => error.code === 'TOKEN_REFUSED' && onRefused(error));
    }, REFRESH_MS).unref();
    markInternal(this.timer);
  }

  async refresh(): Promise<void> {
    const { connection } = this;
    const stored = await connection.readLast(connection.subjects.charterStream, connection.subjects.charter);
    const [text = '', replicas] = Buffer.from(stored?.data ?? [])
      .toString()
      .split(' ');
    const charter = verifyCharter(text, connection.token.rootKey);
    if (charter === undefined) return;
    connection.replicas = replicas === '3' ? 3 : 1;
    if (charter.generation <= (this.charter?.generation ?? 0)) return;
    this.charter = charter;
    this.memory?.save(text);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private checkToken(): void {
    const { token } = this.connection;
    const { operatorKey, nodeKeys } = this.current();
    const counts =
      token.kind === 'operator'
        ? operatorKey === publicKeyText(token.operatorKey)
        : nodeKeys.includes(publicKeyText(nodeKeyOf(token.password)));
    if (!counts) throw tokenRefused(token);
  }

  private current(): Charter {
    if (this.charter !== undefined) return this.charter;
    throw notHeld();
  }
}

/** Stores a charter for visors to follow, with the number of replicas that the cluster's streams have. */
export async function publishCharter(connection: Connection, charter: string): Promise<void> {
  const { subjects, manager, jetStream } = connection;
  const { config } = await connection.call(() => manager.streams.info(subjects.charterStream));
  await connection.call(() => jetStream.publish(subjects.charter, Buffer.from(`${charter} ${config.num_replicas}`)));
}

function notHeld(): VisorError {
  return new VisorError('CLUSTER_UNREACHABLE', 'NATS does not hold this cluster. Check that "visor init" runs.');
}
