// The entry of dist/cli-certificates.cjs, which only a new cluster loads. The library needs the first import.
import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';
import * as x509 from '@peculiar/x509';

/** In PEM. */
export interface Certificates {
  authority: string;
  server: string;
  serverKey: string;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
// Valid whatever a clock says. RFC 5280 reserves this end date for "no expiry".
const VALIDITY = { notBefore: new Date(0), notAfter: new Date('9999-12-31T23:59:59Z') };

/** Makes a CA and the certificate of NATS. The CA's key is dropped, so nothing else can ever be signed with it. */
export async function createCertificates(clusterId: string): Promise<Certificates> {
  const generateKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const [authorityKeys, serverKeys] = await Promise.all([generateKeys(), generateKeys()]);
  const authority = await x509.X509CertificateGenerator.createSelfSigned({
    ...VALIDITY,
    name: `CN=Taskvisor CA ${clusterId}`,
    keys: authorityKeys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
    ],
  });
  const server = await x509.X509CertificateGenerator.create({
    ...VALIDITY,
    subject: `CN=Taskvisor NATS ${clusterId}`,
    issuer: authority.subject,
    publicKey: serverKeys.publicKey,
    signingKey: authorityKeys.privateKey,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    ],
  });
  return {
    authority: authority.toString('pem'),
    server: server.toString('pem'),
    serverKey: KeyObject.from(serverKeys.privateKey).export({ format: 'pem', type: 'pkcs8' }).toString(),
  };
}
