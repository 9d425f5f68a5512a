import { createPublicKey, generateKeyPairSync, type KeyObject, randomBytes, sign, verify } from 'node:crypto';
import { protocolMismatch, VISOR_PROTOCOL, VisorError } from '@taskvisor/wire';

const MAX_COMMAND_BYTES = 16 * 1024;
const MAX_SILENCE_MS = 2 ** 31 - 1;

/** All that a master needs to launch one job with one program. The operator's key is not in it. */
export interface JobCredential {
  job: string;
  jobKey: KeyObject;
  grant: Signed;
}

/** What a master asks of one visor. */
export interface LaunchRequest {
  node: string;
  instance: string;
  /** The visor forgets the nonces of an epoch when it begins the next. */
  epoch: number;
  silenceMs: number;
  /** The master's half of the exchange that gives the control key. */
  exchangeKey: string;
}

/** A launch whose signatures hold. */
export interface Launch extends LaunchRequest {
  job: string;
  digest: string;
  nonce: string;
}

export type LaunchReply = { ok: true } | { ok: false; code: string; message: string; epoch: number };

/** The very text that was signed travels, so that nobody has to write it the same way twice. */
interface Signed {
  text: string;
  signature: string;
}

/** Makes a job, and has the operator's key vouch for it and for its code. */
export function grantJob(operatorKey: KeyObject, digest: string): JobCredential {
  const job = randomBytes(8).toString('hex');
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const jobKey = publicKey.export({ type: 'spki', format: 'der' }).toString('base64url');
  return { job, jobKey: privateKey, grant: signAs('grant', { job, jobKey, digest }, operatorKey) };
}

export function signLaunch({ grant, jobKey }: JobCredential, request: LaunchRequest): Uint8Array {
  const nonce = randomBytes(16).toString('base64url');
  const launch = signAs('launch', { ...request, nonce, grant: grant.text }, jobKey);
  return Buffer.from(JSON.stringify({ protocol: VISOR_PROTOCOL, type: 'launch', grant, launch }));
}

/** Checks the chain from the operator's key to a launch. Whom it is for, and whether it is new, is the visor's to check. */
export function verifyLaunch(payload: Uint8Array, operatorPublicKey: KeyObject): Launch {
  try {
    if (payload.length > MAX_COMMAND_BYTES) throw malformed();
    const command = JSON.parse(Buffer.from(payload).toString());
    if (!Number.isSafeInteger(command.protocol)) throw malformed();
    if (command.protocol !== VISOR_PROTOCOL) throw protocolMismatch('This visor', VISOR_PROTOCOL, command.protocol);
    if (command.type !== 'launch') throw malformed();

    const { job, jobKey, digest } = verifyAs('grant', command.grant, operatorPublicKey);
    const key = createPublicKey({ key: Buffer.from(jobKey, 'base64url'), type: 'spki', format: 'der' });
    const { grant, node, instance, epoch, nonce, silenceMs, exchangeKey } = verifyAs('launch', command.launch, key);
    if (grant !== command.grant.text) throw badSignature();

    const isWellFormed =
      [job, digest, node, instance, nonce, exchangeKey].every((field) => typeof field === 'string') &&
      /^[\w-]{1,64}$/.test(job) &&
      nonce.length <= 64 &&
      typeof silenceMs === 'number' &&
      silenceMs > 0 &&
      silenceMs <= MAX_SILENCE_MS;
    if (!isWellFormed) throw malformed();
    return { job, digest, node, instance, epoch, nonce, silenceMs, exchangeKey };
  } catch (error) {
    throw error instanceof VisorError ? error : malformed();
  }
}

function signAs(purpose: string, content: object, key: KeyObject): Signed {
  const text = JSON.stringify(content);
  return { text, signature: sign(null, signedBytes(purpose, text), key).toString('base64url') };
}

function verifyAs(purpose: string, { text, signature }: Signed, key: KeyObject) {
  if (!verify(null, signedBytes(purpose, text), key, Buffer.from(signature, 'base64url'))) throw badSignature();
  return JSON.parse(text);
}

function signedBytes(purpose: string, text: string): Buffer {
  return Buffer.from(`taskvisor ${purpose} ${VISOR_PROTOCOL}\n${text}`);
}

function badSignature(): VisorError {
  return new VisorError(
    'BAD_SIGNATURE',
    `The launch is not signed by this cluster's operator. Run "visor login" with its operator token.`,
  );
}

function malformed(): VisorError {
  return new VisorError('BAD_COMMAND', 'The command is not a launch that this visor can read.');
}
