export { LIMITS } from './limits.js';
export { Link, type LinkHandlers } from './links/link.js';
export type { LinkMessage } from './links/message.js';
export { portTransport } from './links/port-transport.js';
export { ResumableTransport } from './links/resumable-transport.js';
export { SilenceWatch } from './links/silence-watch.js';
export { streamTransport } from './links/stream-transport.js';
export type { Transport } from './links/transport.js';
export { decodeList } from './lists/list-reader.js';
export { encodeIntegers, ListWriter } from './lists/list-writer.js';
export {
  encodeAnswer,
  encodePreamble,
  type Preamble,
  protocolMismatch,
  type ReceivedPreamble,
  readAnswer,
  readBytes,
  readPreamble,
  VISOR_PROTOCOL,
} from './mesh/preamble.js';
export { acceptTls, connectTls } from './mesh/psk-tls.js';
export { recycle } from './spare-memory.js';
export { decode } from './values/decode.js';
export { encode } from './values/encode.js';
export { keyBytes } from './values/key-bytes.js';
export { watchLosses } from './values/losses.js';
export { sendableError } from './values/sendable-error.js';
