import { join } from 'node:path';
import { natsPermissions, natsUser, type Token, writeSecretFile } from '@taskvisor/cluster';
import { type Identity, tokensOf } from './identity.js';

export const NATS_CONFIG_FILE = 'nats.conf';

/** Writes what nats-server reads. Paths are relative to the folder, which is its working directory. */
export function writeNatsConfig(folder: string, identity: Identity, bind: string, port: number): void {
  const { token, nodeToken } = tokensOf(identity, []);
  // Clients know the CA only by its fingerprint, so it is served with the certificate.
  writeSecretFile(join(folder, 'nats-chain.pem'), `${identity.server}\n${identity.authority}\n`);
  writeSecretFile(join(folder, 'nats-key.pem'), identity.serverKey);
  writeSecretFile(
    join(folder, NATS_CONFIG_FILE),
    `# Written anew at each start, and when a token is rotated.
host: ${JSON.stringify(bind)}
port: ${port === 0 ? -1 : port}
ping_interval: "20s"
ping_max: 3
tls {
  cert_file: "nats-chain.pem"
  key_file: "nats-key.pem"
  timeout: 10
}
jetstream {
  store_dir: "."
  # Each stream has its own bound. The default follows the free disk, and can refuse streams that exist.
  max_file_store: 1TB
}
authorization {
  timeout: 10
  users: [
    ${userEntry(token)}
    ${userEntry(nodeToken)}
    ${userEntry({ ...nodeToken, password: identity.ownPassword })}
  ]
}
`,
  );
}

function userEntry(token: Token): string {
  return JSON.stringify({ ...natsUser(token), permissions: natsPermissions(token) });
}
