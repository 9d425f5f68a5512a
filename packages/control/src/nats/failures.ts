import { type ErrorCode, VisorError } from '@taskvisor/base';
import type { NatsError } from 'nats';
import type { Token } from '../trust/token.js';
import { type Meaning, meaningOf } from './jetstream-answers.js';

export const CONNECT_TIMEOUT_MS = 4000;

const REASONS = new Map([
  ['CONNECTION_REFUSED', 'connection refused'],
  ['TIMEOUT', `no answer within ${CONNECT_TIMEOUT_MS / 1000} s`],
  ['ENOTFOUND', 'no such host'],
  ['EAI_AGAIN', 'the name could not be looked up'],
  ['EHOSTUNREACH', 'no route to the host'],
  ['ENETUNREACH', 'no route to the network'],
]);

/** Why a first connection failed, and what to do about it. */
export function explainFailure(cause: { code?: string } | undefined, token: Token): VisorError {
  const code = cause?.code ?? '';
  const address = token.servers.join(', ');
  const reason = REASONS.get(code) ?? 'the connection failed';
  if (token.login !== undefined) {
    if (/^(AUTH|ACCOUNT_EXPIRED|BAD_(CREDS|AUTH))/.test(code)) {
      return new VisorError(
        'NATS_REFUSED',
        `The NATS at ${address} refused the credentials. Give "visor init" the right ones, with --creds FILE or as ` +
          'USER:PASSWORD@ in --nats, and use the tokens that it then prints.',
      );
    }
    if (/CERT|TLS|SIGNATURE|SERVER_OPT_NA/.test(code)) {
      return new VisorError(
        'NATS_UNTRUSTED',
        `The NATS at ${address} has no TLS certificate that this machine trusts for that name (${code}). ` +
          'Name its CA in NODE_EXTRA_CA_CERTS.',
      );
    }
    const message = `Cannot reach the NATS at ${address}: ${reason}. Check that it runs, and that no firewall blocks it.`;
    return new VisorError('CLUSTER_UNREACHABLE', message, { cause });
  }
  if (code === ('WRONG_CLUSTER' satisfies ErrorCode) || code === 'SERVER_OPT_NA') {
    return new VisorError(
      'WRONG_CLUSTER',
      `The server at ${address} is not the cluster of this token: it lacks the certificate that the token pins, so ` +
        'no secret was sent to it. If the cluster was made anew, use its new token.',
    );
  }
  if (code === 'AUTHORIZATION_VIOLATION') return tokenRefused(token);
  return new VisorError(
    'CLUSTER_UNREACHABLE',
    `Cannot reach the cluster at ${address}: ${reason}. ` +
      'Check that "visor init" or "visor dev" runs there, and that no firewall blocks the port.',
    { cause },
  );
}

export function tokenRefused({ servers, kind }: Token): VisorError {
  return new VisorError(
    'TOKEN_REFUSED',
    `The cluster at ${servers.join(', ')} refused the token, which may have been rotated. ` +
      `Run the "visor ${kind === 'node' ? 'join' : 'login'}" line that "visor token" prints on the first server.`,
  );
}

/** A refusal is an answer, and asking again would not change it. */
export function throwIfRefusal(cause: NatsError, token: Token): void {
  if (cause.api_error !== undefined && !['busy', 'unsettled'].includes(meaningOf(cause.api_error))) {
    throw new VisorError('STORE_REFUSED', `The cluster's NATS refused: ${cause.api_error.description}.`, { cause });
  }
  if (cause.code === 'MAX_PAYLOAD_EXCEEDED') {
    const message = `A message is larger than the NATS at ${token.servers.join(', ')} allows. Raise its max_payload.`;
    throw new VisorError('STORE_REFUSED', message, { cause });
  }
  if (cause.code !== 'PERMISSIONS_VIOLATION') return;
  if (token.login === undefined) {
    throw new VisorError('WRONG_TOKEN', 'A node token does not allow this. Use the operator token.', { cause });
  }
  throw new VisorError('NATS_REFUSED', 'The NATS user must be allowed the subjects "visor.>" and "$JS.>".', { cause });
}

/** JetStream's own code for the refusal behind an error of `Connection.call`. */
export function refusalOf(error: unknown): number | undefined {
  return apiErrorOf(error)?.err_code;
}

/** What JetStream meant by the refusal behind an error of `Connection.call`. */
export function meaningOfRefusal(error: unknown): Meaning | undefined {
  const answer = apiErrorOf(error);
  return answer && meaningOf(answer);
}

export function apiErrorOf(error: unknown): NatsError['api_error'] {
  return ((error as Error).cause as NatsError | undefined)?.api_error;
}
