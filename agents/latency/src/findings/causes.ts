import type { Phase } from '../measure/sample.js';
import type { Row } from '../row.js';

const DURING: Record<Phase, string> = {
  redirect: 'while following redirects',
  dns: 'while looking up the name',
  connect: 'while connecting',
  tls: 'in the TLS handshake',
  wait: 'while waiting for the server',
  download: 'during the download',
};

// The first that matches the code counts. `…` stands for the phase.
const ERRORS: [RegExp, string][] = [
  [/^(TIMEOUT|ETIMEDOUT|ETIMEOUT)$/, 'timed out …'],
  [/^(ENOTFOUND|ENODATA|EAI_NONAME)$/, 'the name was not found in DNS'],
  [/^(EAI_AGAIN|ESERVFAIL|EREFUSED)$/, 'the DNS server could not look up the name'],
  [/^ECONNREFUSED$/, 'the server refused the connection'],
  [/^(ECONNRESET|EPIPE|ECONNABORTED)$/, 'the connection was cut …'],
  [/^(EHOSTUNREACH|ENETUNREACH|EHOSTDOWN|ENETDOWN)$/, 'there is no route to the server'],
  [/^CERT_HAS_EXPIRED$/, 'the certificate has expired'],
  [/^CERT_NOT_YET_VALID$/, 'the certificate is not valid yet'],
  [/^CERT_REVOKED$/, 'the certificate was revoked'],
  [/^DEPTH_ZERO_SELF_SIGNED_CERT$/, 'the certificate is self-signed, so it is not trusted'],
  [/^SELF_SIGNED_CERT_IN_CHAIN$/, 'the certificate comes from an authority that is not trusted'],
  [/^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/, "the certificate's issuer is unknown, or its chain is incomplete"],
  [/^(ERR_TLS_CERT_ALTNAME_INVALID|HOSTNAME_MISMATCH)$/, 'the certificate is for another name'],
  [/^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/, 'the server does not speak TLS on that port'],
  [/^(ERR_SSL_|ERR_TLS_|EPROTO$)/, 'no secure connection could be agreed with the server'],
  [/CERT/, 'the certificate was not accepted'],
  [/^HPE_HEADER_OVERFLOW$/, "the answer's headers are too large"],
  [/^HPE_/, 'the answer is not valid HTTP'],
  [/^TOO_MANY_REDIRECTS$/, 'the redirects never end'],
  [/^BAD_REDIRECT$/, 'a redirect leads to no valid URL'],
  [/^UNSUPPORTED_PROTOCOL$/, 'the URL, or a redirect, is neither http nor https'],
  [/^BAD_URL$/, 'the URL is not valid'],
  [/^WRONG_IP_FAMILY$/, 'the address is not of the IP version that was asked for'],
  [/^TEXT_MISSING$/, 'the answer lacks the expected text'],
];

const STATUSES: Record<number, string> = {
  401: 'the server asks for a login',
  403: 'the server denies access',
  404: 'the page was not found',
  405: 'the server does not allow the method',
  410: 'the page is gone',
  429: 'the server says there are too many requests',
  502: 'a gateway got a bad answer from the server behind it',
  503: 'the service is unavailable',
  504: 'a gateway timed out on the server behind it',
};

/** Why a sample failed: in plain words, and as the code to search for. */
export interface Cause {
  words: string;
  code: string;
}

export function causeOf({ status, error, errorPhase, truncated }: Row): Cause {
  if (error === null) {
    const general = (status ?? 0) >= 500 ? 'the server had an error' : 'the server rejected the request';
    return { words: STATUSES[status ?? 0] ?? general, code: `HTTP ${status}` };
  }
  if (error === 'UNEXPECTED_STATUS') return { words: `the status was ${status}, not the one expected`, code: error };
  if (error === 'TEXT_MISSING' && truncated) {
    return { words: 'the expected text is not in the part of the answer within the size limit', code: error };
  }
  // The resolver gives this code for its own server.
  const code = errorPhase === 'dns' && error === 'ECONNREFUSED' ? 'EREFUSED' : error;
  const words = ERRORS.find(([pattern]) => pattern.test(code))?.[1] ?? 'the request failed …';
  return { words: words.replace(' …', errorPhase === null ? '' : ` ${DURING[errorPhase]}`), code: error };
}
