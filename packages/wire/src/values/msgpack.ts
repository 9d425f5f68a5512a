// Apart from `encode` and `decode`, whose types are public: users do not have this library.
import { Decoder, Encoder, ExtData } from '@msgpack/msgpack';
import { NO_BYTES } from '../bytes.js';
import { LIMITS } from '../limits.js';

export function createEncoder(): Encoder {
  return new Encoder({
    // Below the deepest container lie a boxed value, a bigint, its text, and that text's fields.
    maxDepth: LIMITS.nesting + 4,
    extensionCodec: { tryToEncode: (object) => (object instanceof ExtData ? object : null), decode: () => null },
  });
}

export function createDecoder(): Decoder {
  return new Decoder({
    extensionCodec: { tryToEncode: () => null, decode: (_data, type) => new ExtData(type, NO_BYTES) },
  });
}
