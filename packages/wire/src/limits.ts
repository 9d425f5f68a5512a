const KIB = 1024;
const MIB = 1024 * KIB;

/** The bounds on values, frames and links. */
export const LIMITS = Object.freeze({
  /** One value. */
  valueBytes: 1024 * MIB,
  /** Objects inside objects, in one value. */
  nesting: 500,
  /** One frame on a stream, after its length. */
  frameBytes: MIB,
  /** The encoded head of a message, which always travels in one frame. */
  headBytes: 640 * KIB,
  /** The body of a message: the largest value, and the rest of a list around it. */
  bodyBytes: 1088 * MIB,
  /** The channels of a link. */
  channels: 16,
  /** With this much unreleased on a channel, its sender starts no further message. */
  unreadBytes: 64 * MIB,
  /** With this much in unfinished sends on a channel, a further send rejects. */
  unfinishedSendBytes: 256 * MIB,
  /** What a message counts for beyond its bytes, so that tiny ones are bounded too. */
  messageOverheadBytes: 256,
  /** How long an orderly close may take to write what was queued. */
  closeMs: 5000,
  /** What a connection may send before it has proved the job's key. */
  preambleBytes: 16 * KIB,
  /** How long a connection may take to prove the job's key. */
  preambleMs: 10_000,
  /** The default silence after which a node or a master counts as lost. */
  silenceMs: 15_000,
});
