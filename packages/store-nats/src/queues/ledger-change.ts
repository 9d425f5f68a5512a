/** An item, and the take that leased it. */
export type Claimed = [seq: number, claim: string];

/** An item that a take has leased. */
export type Grant = [seq: number, attempts: number];

/** A `claim` is new for each take, and begins with its `holder`. */
export type Take = { kind: 'take'; holder: string; claim: string; max: number; maxBytes: number; isStream: boolean };

/** What a consumer asks of a queue's ledger. Each is safe to repeat, and is sent to the queue server as JSON. */
export type LedgerChange =
  | Take
  | { kind: 'ack'; seqs: number[] }
  | { kind: 'retry'; lease: Claimed; reason: string | null }
  | { kind: 'release' | 'renew'; leases: Claimed[] };

const MAX_CLAIM_LENGTH = 32;

/** Whether parsed JSON is a change, so that nothing else gets into a ledger. */
export function isLedgerChange(value: unknown): value is LedgerChange {
  const change = { ...(value as LedgerChange) };
  switch (change.kind) {
    case 'take':
      return isClaim(change.holder) && isClaim(change.claim) && change.max >= 1 && change.maxBytes >= 0;
    case 'ack':
      return Array.isArray(change.seqs) && change.seqs.every(Number.isSafeInteger);
    case 'retry':
      return isClaimed(change.lease) && (change.reason === null || typeof change.reason === 'string');
    case 'release':
    case 'renew':
      return Array.isArray(change.leases) && change.leases.every(isClaimed);
    default:
      return false;
  }
}

function isClaimed(value: unknown): boolean {
  return Array.isArray(value) && Number.isSafeInteger(value[0]) && isClaim(value[1]);
}

function isClaim(value: unknown): boolean {
  return typeof value === 'string' && value.length <= MAX_CLAIM_LENGTH;
}
