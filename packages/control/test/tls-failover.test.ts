import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startNatsServers } from '../../testkit/src/nats-servers.js';
import { loadIdentity, tokensOf } from '../../visor/src/server/identity.js';
import { Connection } from '../src/nats/connection.js';
import { parseNatsUrls } from '../src/trust/external-nats.js';

// Node reads NODE_EXTRA_CA_CERTS only as it starts.
const trusted = vi.hoisted(() => ({ ca: '' }));
vi.mock('node:tls', async (original) => {
  const tls = await original<typeof import('node:tls')>();
  return { ...tls, connect: (options) => tls.connect({ ...options, ...trusted }) };
});

test('with TLS, a connection moves to a server that it knows only by the address that another announced', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const flags = 'req -x509 -newkey ed25519 -nodes -subj /CN=nats -addext subjectAltName=DNS:localhost'.split(' ');
  execFileSync('openssl', [...flags, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  trusted.ca = readFileSync(cert, 'utf8');
  const config = `tls { cert_file: "${cert}", key_file: "${key}", timeout: 10 }`;
  const nats = await startNatsServers({ count: 3, jetStream: false, config });
  onTestFinished(nats.stop);
  const [first] = nats.servers;
  const { servers, login } = parseNatsUrls(first.url.replace('127.0.0.1', 'localhost'));
  const connection = await Connection.open(tokensOf(await loadIdentity(folder), servers, login).token);
  onTestFinished(() => connection.close());
  await expect.poll(() => connection.nats.info?.connect_urls, { timeout: 30_000 }).toHaveLength(3);
  await first.kill();
  await expect.poll(() => connection.isUp && connection.nats.info?.server_name, { timeout: 30_000 }).toMatch(/-[23]$/);
});
