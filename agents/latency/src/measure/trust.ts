import { constants } from 'node:crypto';
import { readFileSync } from 'node:fs';
import tls, { type SecureContext } from 'node:tls';

const MOST_CONTEXTS = 8;
// Browsers connect to servers that lack RFC 5746, and OpenSSL 3 does not unless it is told to.
const secureOptions = constants.SSL_OP_LEGACY_SERVER_CONNECT;
const contexts = new Map<string | undefined, SecureContext>();

/** The usual authorities, and `ca` beside them. Making one takes tens of milliseconds, so it is kept. */
export function trustContext(ca: string | undefined): SecureContext {
  const context =
    contexts.get(ca) ??
    tls.createSecureContext({ secureOptions, ...(ca !== undefined && { ca: [...usualRoots(), ca] }) });
  contexts.delete(ca);
  contexts.set(ca, context);
  if (contexts.size > MOST_CONTEXTS) contexts.delete(contexts.keys().next().value);
  return context;
}

function usualRoots(): readonly string[] {
  // From Node 22.15 on.
  const { getCACertificates } = tls as { getCACertificates?: () => string[] };
  if (getCACertificates) return getCACertificates();
  const extraFile = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return extraFile ? [...tls.rootCertificates, readFileSync(extraFile, 'utf8')] : tls.rootCertificates;
  } catch {
    // Node has warned of the file as it started.
    return tls.rootCertificates;
  }
}
