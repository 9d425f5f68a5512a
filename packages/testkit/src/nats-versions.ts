import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('../../../.nats', import.meta.url));
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';
const DEBIAN_SUITE = /^(bullseye|bookworm|trixie|forky|duke|sid|(old|un)?stable|testing)$/;
const APT_TIMEOUT_MS = 300_000;

// The first suite whose build fits and runs here is taken: that of sid may come to need a newer C library or key.
const SOURCES = {
  '2.9': { suites: ['bookworm'], fits: /^2\.9\./ },
  '2.10': { suites: ['trixie'], fits: /^2\.10\./ },
  newest: { suites: ['sid', 'testing', 'stable'], fits: /^(?!2\.(\d|10)\.)/ },
};

export type NatsVersion = keyof typeof SOURCES;
export const NATS_VERSIONS = Object.keys(SOURCES) as NatsVersion[];

export interface NatsProgram {
  /** For `VISOR_NATS_SERVER`. */
  path: string;
  /** As it reports it, such as `2.10.27`. */
  release: string;
}

export function parseNatsVersion(text: string): NatsVersion {
  const version = NATS_VERSIONS.find((known) => known === text);
  if (version === undefined) throw new Error(`--nats takes ${NATS_VERSIONS.join(', ')}, not "${text}".`);
  return version;
}

/** Gives `.nats/VERSION/nats-server`. If that is not there, it is unpacked from Debian's archive first. */
export function getNatsServer(version: NatsVersion): NatsProgram {
  const path = join(FOLDER, version, 'nats-server');
  if (!existsSync(path)) download(version, path);
  return { path, release: checkedRelease(version, path) };
}

function checkedRelease(version: NatsVersion, path: string): string {
  const { stdout, stderr, error } = spawnSync(path, ['--version'], { encoding: 'utf8' });
  const release = /v(\d+\.\d+\.\S+)/.exec(stdout ?? '')?.[1];
  if (release === undefined) throw new Error(`${path} does not run: ${error?.message ?? stderr.trim()}`);
  if (!SOURCES[version].fits.test(release)) throw new Error(`${path} is ${release}, which is not "${version}".`);
  return release;
}

function download(version: NatsVersion, path: string): void {
  mkdirSync(join(FOLDER, version), { recursive: true });
  const problems: string[] = [];
  for (const suite of SOURCES[version].suites) {
    console.error(`Getting nats-server from Debian's ${suite}...`);
    const scratch = mkdtempSync(join(FOLDER, 'apt-'));
    try {
      const unpacked = unpack(suite, scratch);
      checkedRelease(version, unpacked);
      renameSync(unpacked, path);
      return;
    } catch (error) {
      problems.push(`  ${suite}: ${(error as Error).message.trim()}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  throw new Error(`Cannot get nats-server (${version}). Put a build of it at ${path}.\n${problems.join('\n')}`);
}

/** Apt gets sources, lists and a status of its own, so it needs no root and leaves the system as it is. */
function unpack(suite: string, scratch: string): string {
  for (const folder of ['lists/partial', 'cache', 'empty']) mkdirSync(join(scratch, folder), { recursive: true });
  writeFileSync(join(scratch, 'sources.list'), `deb [signed-by=${KEYRING}] ${debianMirror()} ${suite} main\n`);
  writeFileSync(join(scratch, 'status'), '');
  const places = {
    'Dir::Etc::sourcelist': 'sources.list',
    'Dir::Etc::sourceparts': 'empty',
    'Dir::State::lists': 'lists',
    'Dir::State::status': 'status',
    'Dir::Cache': 'cache',
  };
  // The system's hooks would clean or rebuild the system's own caches.
  const config = join(scratch, 'apt.conf');
  const lines = [
    ...Object.entries(places).map(([key, name]) => `${key} "${join(scratch, name)}";`),
    ...['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'].map((hook) => `#clear APT::Update::${hook};`),
    'Acquire::Languages "none";',
    'Acquire::Retries "3";',
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  const run = (command: string, ...args: string[]): unknown =>
    execFileSync(command, args, { cwd: scratch, stdio: 'pipe', timeout: APT_TIMEOUT_MS });
  run('apt-get', '-c', config, '-qq', '--error-on=any', 'update');
  run('apt-get', '-c', config, '-qq', 'download', 'nats-server');
  run('dpkg-deb', '--extract', ...readdirSync(scratch).filter((name) => name.endsWith('.deb')), 'root');
  const program = ['sbin', 'bin'].map((bin) => join(scratch, 'root/usr', bin, 'nats-server')).find(existsSync);
  if (program === undefined) throw new Error('Its package holds no nats-server.');
  return program;
}

function debianMirror(): string {
  if (process.env.DEBIAN_MIRROR) return process.env.DEBIAN_MIRROR;
  const args = ['indextargets', '--no-release-info', '--format', '$(REPO_URI) $(RELEASE) $(COMPONENT)'];
  const targets = (spawnSync('apt-get', args, { encoding: 'utf8' }).stdout ?? '').split('\n');
  for (const [mirror = '', suite = '', component] of targets.map((line) => line.split(' '))) {
    if (component === 'main' && DEBIAN_SUITE.test(suite)) return mirror;
  }
  throw new Error('Apt knows no Debian mirror here. Install debian-archive-keyring, and name one in DEBIAN_MIRROR.');
}
