import { join } from 'node:path';
import { natsPermissions, natsUser, type Token, writeSecretFile } from '@taskvisor/control';
import { type Identity, tokensOf } from './identity.js';

export const NATS_CONFIG_FILE = 'nats.conf';
/** The same without JetStream. It is for when the disk is full, so it is written ahead. */
export const NO_STORE_CONFIG_FILE = 'nats-no-store.conf';

/** Before each write is confirmed, or every minute or two. */
export const SYNC_MODES = ['always', 'periodic'] as const;
export type SyncMode = (typeof SYNC_MODES)[number];

export interface NatsSettings {
  bind: string;
  port: number;
  sync: SyncMode;
  /** Of one more operator, which a rotation does not shut out. */
  monitorPassword: string;
}

/** Writes what nats-server reads. Paths are relative to the folder, which is its working directory. */
export function writeNatsConfig(folder: string, identity: Identity, settings: NatsSettings): void {
  const { token, nodeToken } = tokensOf(identity, []);
  const { bind, port, sync, monitorPassword } = settings;
  // Clients know the CA only by its fingerprint, so it is served with the certificate.
  writeSecretFile(join(folder, 'nats-chain.pem'), `${identity.server}\n${identity.authority}\n`);
  writeSecretFile(join(folder, 'nats-key.pem'), identity.serverKey);
  const common = `# Written anew at each start, and when a token is rotated.
host: ${JSON.stringify(bind)}
port: ${port === 0 ? -1 : port}
ping_interval: "20s"
ping_max: 3
tls {
  cert_file: "nats-chain.pem"
  key_file: "nats-key.pem"
  timeout: 10
}
authorization {
  timeout: 10
  users: [
    ${userEntry(token)}
    ${userEntry({ ...token, password: monitorPassword })}
    ${userEntry(nodeToken)}
    ${userEntry({ ...nodeToken, password: identity.ownPassword })}
  ]
}
`;
  const jetStream = `jetstream {
  store_dir: "."
  # Each stream has its own bound. The default follows the free disk, and can refuse streams that exist.
  max_file_store: 1TB${sync === 'always' ? '\n  sync_interval: always' : ''}
}
`;
  writeSecretFile(join(folder, NO_STORE_CONFIG_FILE), common);
  writeSecretFile(join(folder, NATS_CONFIG_FILE), common + jetStream);
}

function userEntry(token: Token): string {
  return JSON.stringify({ ...natsUser(token), permissions: natsPermissions(token) });
}
