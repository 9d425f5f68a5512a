import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { type ErrorCode, VisorError } from '@taskvisor/base';
import { LIMITS } from '../limits.js';

/** The version of all that a visor understands: launches, the preamble, the control link and its agents' pipes. */
export const VISOR_PROTOCOL = 1;

const MAGIC = Buffer.from('TVSR');
const HEADER_BYTES = 8;
const PROOF_BYTES = 32;

/** The first thing said on a node's port: who wants whom. */
export interface Preamble {
  job: string;
  /** Of the visor that is wanted. */
  instance: string;
  /**
   * One of the job's two links with that visor (`'pulse'` is the heartbeat link), a pipe to it through the relay, or an
   * agent's id.
   */
  to: 'control' | 'pulse' | 'relay' | number;
  /** 0 for the master, or an agent's id. */
  from: number;
  /** Grows with each dial from one member to one target, so that a recorded preamble is of no use. */
  serial: number;
}

export interface ReceivedPreamble extends Preamble {
  /** Whether it was written by someone who holds this key. */
  proves(key: Uint8Array): boolean;
}

export function encodePreamble(preamble: Preamble, key: Uint8Array): Buffer {
  const text = Buffer.from(JSON.stringify(preamble));
  return record(Buffer.concat([proof(text, key), text]));
}

/** Reads a preamble and not a byte more. The caller bounds the time, by destroying the pipe. */
export async function readPreamble(pipe: Duplex): Promise<ReceivedPreamble> {
  const { version, body } = await readRecord(pipe);
  if (version !== VISOR_PROTOCOL) throw protocolMismatch('This visor', VISOR_PROTOCOL, version);
  const text = body.subarray(PROOF_BYTES);
  const { job, instance, to, from, serial } = parseObject(text);
  if (typeof job !== 'string' || typeof instance !== 'string' || !isCount(from) || !isCount(serial)) throw malformed();
  if (to !== 'control' && to !== 'pulse' && to !== 'relay' && !isCount(to)) throw malformed();
  const proves = (key: Uint8Array) => timingSafeEqual(body.subarray(0, PROOF_BYTES), proof(text, key));
  return { job, instance, to, from, serial, proves };
}

/** The visor's answer to a preamble: a welcome, or the reason for a refusal. */
export function encodeAnswer(refusal?: VisorError): Buffer {
  return record(Buffer.from(JSON.stringify({ code: refusal?.code, message: refusal?.message })));
}

/** Resolves on a welcome, and rejects with a refusal. */
export async function readAnswer(pipe: Duplex): Promise<void> {
  const { version, body } = await readRecord(pipe);
  if (version !== VISOR_PROTOCOL) throw protocolMismatch('The visor', version, VISOR_PROTOCOL);
  const { code, message } = parseObject(body);
  if (code === undefined) return;
  if (typeof code !== 'string' || !/^[A-Z_]+$/.test(code) || typeof message !== 'string') throw malformed();
  // An answer proves no key, and its text may reach a terminal.
  throw new VisorError(code as ErrorCode, message.replace(/\p{C}/gu, ' '));
}

/** The error for a visor and a program that do not speak the same protocol. */
export function protocolMismatch(visor: string, visorVersion: number, programVersion: number): VisorError {
  return new VisorError(
    'PROTOCOL_MISMATCH',
    `${visor} speaks protocol version ${visorVersion}, and the program speaks version ${programVersion}. ` +
      `Upgrade taskvisor ${visorVersion < programVersion ? 'on the node' : 'in the program'}.`,
  );
}

/** Takes exactly `count` bytes from a pipe that is not flowing, and leaves the rest in it. */
export function readBytes(pipe: Duplex, count: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const settle = (bytes?: Buffer) => {
      pipe.off('readable', attempt).off('close', closed).off('end', closed);
      if (bytes?.length === count) resolve(bytes);
      else reject(new VisorError('CONNECTION_CLOSED', 'The peer closed the connection.'));
    };
    const closed = () => settle();
    const attempt = () => {
      const bytes: Buffer | null = pipe.read(count);
      if (bytes !== null) settle(bytes);
      else if (pipe.destroyed || pipe.readableEnded) settle();
    };
    pipe.on('readable', attempt).on('close', closed).on('end', closed);
    attempt();
  });
}

function record(body: Buffer): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(header);
  header.writeUInt16BE(VISOR_PROTOCOL, 4);
  header.writeUInt16BE(body.length, 6);
  return Buffer.concat([header, body]);
}

async function readRecord(pipe: Duplex): Promise<{ version: number; body: Buffer }> {
  const header = await readBytes(pipe, HEADER_BYTES);
  const length = header.readUInt16BE(6);
  if (!header.subarray(0, 4).equals(MAGIC) || length === 0 || HEADER_BYTES + length > LIMITS.preambleBytes) {
    throw malformed();
  }
  return { version: header.readUInt16BE(4), body: await readBytes(pipe, length) };
}

function proof(text: Buffer, key: Uint8Array): Buffer {
  return createHmac('sha256', key).update('taskvisor preamble\n').update(text).digest();
}

function parseObject(text: Buffer): Record<string, unknown> {
  try {
    return { ...JSON.parse(text.toString()) };
  } catch {
    throw malformed();
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function malformed(): VisorError {
  return new VisorError('BAD_PREAMBLE', 'The peer does not speak the protocol of a visor.');
}
