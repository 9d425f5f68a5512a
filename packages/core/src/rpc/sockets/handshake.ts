import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { VisorError } from '@taskvisor/base';
import { acceptTls, connectTls, readBytes } from '@taskvisor/wire';
import type { Keys } from './secret.js';

// caller: greeting
// host:   greeting, one byte that says whether it has a secret, and if so a challenge
// caller: the challenge's HMAC
// host:   one byte, the verdict; then TLS begins
// Every part has a fixed size, so a host takes 38 bytes from a stranger, and TLS never sees one.

/** The version of the handshake and of the calls that follow it. */
const SERVICE_PROTOCOL = 1;

const MAGIC = Buffer.from('TVSV');
const GREETING = Buffer.from([...MAGIC, SERVICE_PROTOCOL >> 8, SERVICE_PROTOCOL & 0xff]);
const CHALLENGE_BYTES = 32;
const PROOF_BYTES = 32;
const NO = Buffer.of(0);
const YES = Buffer.of(1);

/** The system probes a quiet connection. It answers for a process that is busy, and not for a machine that is gone. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 5000, noDelay: true } as const;

/** The host's side. Gives the stream to speak on. The caller bounds the time, by destroying the socket. */
export async function handshakeAsHost(socket: Socket, keys: Keys | undefined): Promise<Socket> {
  const version = await readVersion(socket);
  if (version === undefined) throw new VisorError('BAD_HANDSHAKE', 'The peer is no caller of services.');
  if (version !== SERVICE_PROTOCOL) {
    await write(socket, GREETING);
    throw mismatch('This host', SERVICE_PROTOCOL, version);
  }
  if (keys === undefined) {
    socket.write(Buffer.concat([GREETING, NO]));
    return socket;
  }
  const challenge = randomBytes(CHALLENGE_BYTES);
  socket.write(Buffer.concat([GREETING, YES, challenge]));
  const isProved = timingSafeEqual(await readBytes(socket, PROOF_BYTES), prove(challenge, keys));
  if (!isProved) {
    await write(socket, NO);
    throw new VisorError('WRONG_SECRET', 'The caller has another secret.');
  }
  socket.write(YES);
  return acceptTls(socket, keys.tls);
}

/** The caller's side. With keys, it never speaks in the clear over TCP, whatever the host says. */
export async function handshakeAsCaller(socket: Socket, address: string, keys: Keys | undefined): Promise<Socket> {
  socket.write(GREETING);
  const version = await readVersion(socket);
  if (version === undefined) throw notAHost(address);
  if (version !== SERVICE_PROTOCOL) throw mismatch(`The host at ${address}`, version, SERVICE_PROTOCOL);
  if (NO.equals(await readBytes(socket, 1))) {
    if (address.startsWith('unix:')) return socket;
    throw notAHost(address);
  }
  if (keys === undefined) {
    throw new VisorError('SECRET_REQUIRED', `The host at ${address} has a secret. Give dial() the same { secret }.`);
  }
  socket.write(prove(await readBytes(socket, CHALLENGE_BYTES), keys));
  if (YES.equals(await readBytes(socket, 1))) return connectTls(socket, keys.tls);
  throw new VisorError('WRONG_SECRET', `The secret is wrong for ${address}. Give dial() the one that listen() has.`);
}

async function readVersion(socket: Socket): Promise<number | undefined> {
  if (!MAGIC.equals(await readBytes(socket, MAGIC.length))) return undefined;
  return (await readBytes(socket, 2)).readUInt16BE();
}

function prove(challenge: Buffer, keys: Keys): Buffer {
  return createHmac('sha256', keys.proof).update(GREETING).update(challenge).digest();
}

function write(socket: Socket, bytes: Buffer): Promise<unknown> {
  return new Promise((resolve) => socket.write(bytes, resolve));
}

function notAHost(address: string): VisorError {
  return new VisorError(
    'BAD_HANDSHAKE',
    `What answers at ${address} is not a host made by listen(). Check the address.`,
  );
}

function mismatch(host: string, hostVersion: number, callerVersion: number): VisorError {
  return new VisorError(
    'PROTOCOL_MISMATCH',
    `${host} speaks version ${hostVersion} of the service protocol, and the caller speaks version ${callerVersion}. ` +
      `Upgrade taskvisor at the ${hostVersion < callerVersion ? 'host' : 'caller'}.`,
  );
}
