import { createPublicKey, generateKeyPairSync, type KeyObject, randomBytes } from 'node:crypto';
import { VISOR_PROTOCOL } from '@taskvisor/wire';
import {
  type Addressed,
  badSignature,
  malformed,
  readCommand,
  type Signed,
  signAs,
  verifyAs,
} from './signed-command.js';

const MAX_SILENCE_MS = 2 ** 31 - 1;

/** All that a master needs to launch one job with one program. The operator's key is not in it. */
export interface JobCredential {
  job: string;
  jobKey: KeyObject;
  grant: Signed;
}

/** What a master asks of one visor. */
export interface LaunchRequest extends Omit<Addressed, 'nonce'> {
  silenceMs: number;
  /** The master's half of the exchange that gives the control key. */
  exchangeKey: string;
}

/** A launch whose signatures hold. */
export interface Launch extends LaunchRequest, Addressed {
  job: string;
  digest: string;
}

export function newJobId(): string {
  return randomBytes(6).toString('hex');
}

/** Has the operator's key vouch for a job and for its code. */
export function grantJob(operatorKey: KeyObject, digest: string, job = newJobId()): JobCredential {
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
  return readCommand(payload, 'launch', (command: { grant: Signed; launch: Signed }) => {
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
  });
}
