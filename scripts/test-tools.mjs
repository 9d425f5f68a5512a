// Makes sure that the system has the programs that the tests start, and gets them from apt where it may.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { run } from './steps/project.mjs';

// Network namespaces and strace exist only on Linux.
const LINUX_TOOLS = [
  { command: 'strace', aptPackage: 'strace' },
  { command: 'ip', aptPackage: 'iproute2' },
  { command: 'nft', aptPackage: 'nftables' },
  { command: 'vde_switch', aptPackage: 'vde-switch' },
  { command: 'wirefilter', aptPackage: 'vde-wirefilter' },
];
const OFFICE_TOOLS = [{ command: 'soffice', aptPackage: 'libreoffice-calc' }];
const SYSTEM_TOOLS = [
  { command: 'nats-server', aptPackage: 'nats-server' },
  { command: 'g++', aptPackage: 'g++' },
  { command: 'git', aptPackage: 'git' },
  { command: 'chromium', aptPackage: 'chromium' },
  ...(process.platform === 'linux' ? LINUX_TOOLS : []),
];
// With --office, only what `npm run test:office` needs.
const isForOffice = process.argv.includes('--office');

if (missingPackages().length > 0 && isInstalled('apt-get') && mayBeRoot()) installWithApt(missingPackages());

const missing = missingPackages().join(' ');
if (missing !== '') {
  console.error(`The tests need ${missing}. Install, then run the tests again:
  Debian, Ubuntu:  sudo apt-get install ${missing}
  macOS:           brew install ${isForOffice ? 'libreoffice' : missing}
  elsewhere:       use the system's package manager, or put the programs on the PATH`);
  process.exitCode = 1;
}

function missingPackages() {
  const tools = isForOffice ? OFFICE_TOOLS : SYSTEM_TOOLS;
  const packages = tools.filter(({ command }) => !isInstalled(command)).map(({ aptPackage }) => aptPackage);
  return isForOffice || hasNodeHeaders() ? packages : [...packages, 'libnode-dev'];
}

// A test builds a native addon. Node's own releases come with the headers; Debian's has them in a package apart.
function hasNodeHeaders() {
  return [join(dirname(process.execPath), '..'), '/usr'].some((prefix) =>
    existsSync(join(prefix, 'include', 'node', 'node.h')),
  );
}

function isInstalled(command) {
  // Debian puts servers in /usr/sbin, which is not on an ordinary user's PATH.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.some((folder) => existsSync(join(folder, command)) || existsSync(join(folder, `${command}.exe`)));
}

function mayBeRoot() {
  return process.getuid() === 0 || spawnSync('sudo', ['-n', 'true']).status === 0;
}

function asRoot(...command) {
  const words = [
    ...(process.getuid() === 0 ? [] : ['sudo', '-n']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    ...command,
  ];
  return run(words[0], words.slice(1), { stdio: ['ignore', 'ignore', 'inherit'] });
}

function installWithApt(packages) {
  console.error(`Installing ${packages.join(' and ')} with apt...`);
  // The package would start a server that is open to the network, now and at each boot. The tests start their own.
  const addsService = packages.includes('nats-server') && isInstalled('systemctl');
  const systemctl = (...args) => addsService && asRoot('systemctl', '--quiet', ...args, 'nats-server.service');
  asRoot('apt-get', 'update', '-qq');
  systemctl('mask', '--runtime');
  asRoot('apt-get', 'install', '-qq', '--yes', '--no-install-recommends', ...packages);
  systemctl('unmask', '--runtime');
  systemctl('disable');
}
