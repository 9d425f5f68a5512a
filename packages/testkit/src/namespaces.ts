import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';

const run = promisify(execFile);

// A PID namespace too: when its first process ends, the kernel ends all the others.
const UNSHARE = ['--user', '--map-root-user', '--net', '--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

// It lives until its stdin closes, so it cannot outlast the test's process, however that ends.
const HOLDER = `set -e
mount -t tmpfs none /run
ip link add bridge0 type bridge
ip link set bridge0 up
echo ready
read -r _`;

const ADD_HOST = `set -e
ip netns add "$1"
ip link add "$1" type veth peer name eth0 netns "$1"
ip link set "$1" master bridge0 up
ip -n "$1" address add "$2/24" dev eth0
ip -n "$1" link set eth0 up
ip -n "$1" link set lo up`;

// Not every kernel has netem, so the host's frames take a detour through two taps with wirefilter between them.
const ADD_DELAY = `set -e
for tap in a b; do ip tuntap add "$1$tap" mode tap; done
ip link add "$1br" type bridge
ip link set "$1" master "$1br"
ip link set "$1a" master "$1br" up
ip link set "$1b" master bridge0 up
ip link set "$1br" up
exec </dev/null >"/run/$1.log" 2>&1
vde_switch --daemon --hub --tap "$1a" --sock "/run/$1"
setsid -f sh -c 'sleep infinity | wirefilter -v "/run/$1:tap://$1b" -d "$2"' sh "$1" "$2"
for _ in $(seq 200); do
  bridge link show | grep -c " $1[ab]:.*forwarding" | grep -qx 2 && exit
  sleep 0.05
done
exit 1`;

const HIDE_AND_RUN = `set -e
cwd=$1; shift
while [ "$1" != -- ]; do mount -t tmpfs none "$1"; shift; done; shift
cd "$cwd"
exec "$@"`;

/** Hosts on a bridge, all inside namespaces of their own. Nothing of it is on the machine's network. */
export interface Network {
  addHost(options?: HostOptions): Promise<Host>;
  /** Ends every process on every host. Safe to repeat. */
  close(): Promise<void>;
}

export interface HostOptions {
  /** Folders that are empty for whatever runs on the host. */
  hidden?: string[];
  /** Added to each packet that the host sends or receives. */
  delayMs?: number;
}

export interface Host {
  address: string;
  /** Starts a command, which lives until the network closes at the latest. */
  spawn(command: string[], options?: CommandOptions): ChildProcessWithoutNullStreams;
  /** Runs a command to its end and gives its stdout. Rejects if it fails. */
  run(command: string[], options?: CommandOptions): Promise<string>;
}

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string>;
}

/** Makes an empty network. It needs Linux with user namespaces, `unshare`, `nsenter` and `ip`. */
export async function createNetwork(): Promise<Network> {
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', HOLDER], { env: { PATH } });
  let complaint = '';
  holder.stderr.on('data', (text) => {
    complaint += text;
  });
  const closed = new Promise<void>((resolve) => holder.once('close', () => resolve()));
  await Promise.race([once(holder.stdout, 'data'), once(holder, 'close').then(() => Promise.reject(Error(complaint)))]);

  const spaces = `/proc/${holder.pid}/ns`;
  const enter = [
    `--user=${spaces}/user`,
    `--net=${spaces}/net`,
    `--mount=${spaces}/mnt`,
    `--pid=${spaces}/pid_for_children`,
    '--preserve-credentials',
  ];
  const setUp = (script: string, ...args: string[]): Promise<unknown> =>
    run('nsenter', [...enter, 'sh', '-c', script, 'sh', ...args], { env: { PATH } });
  let hosts = 0;

  return {
    async addHost({ hidden = [], delayMs } = {}) {
      const name = `host${++hosts}`;
      const address = `10.77.0.${hosts}`;
      await setUp(ADD_HOST, name, address);
      if (delayMs !== undefined) await setUp(ADD_DELAY, name, String(delayMs));
      // `ip netns exec` gives each command a mount namespace of its own.
      const inside = [...enter, 'ip', 'netns', 'exec', name, 'sh', '-c', HIDE_AND_RUN, 'sh'];
      const args = (command: string[], cwd = '/') => [...inside, cwd, ...hidden, '--', ...command];
      return {
        address,
        spawn: (command, { cwd, env } = {}) => spawn('nsenter', args(command, cwd), { env: { PATH, ...env } }),
        run: async (command, { cwd, env } = {}) =>
          (await run('nsenter', args(command, cwd), { env: { PATH, ...env } })).stdout,
      };
    },
    async close() {
      holder.stdin.destroy();
      await closed;
    },
  };
}

/** Why this machine cannot make a network, or `undefined` if it can. */
export async function whyNoNamespaces(): Promise<string | undefined> {
  try {
    const network = await createNetwork();
    await network.addHost().finally(() => network.close());
    return undefined;
  } catch (error) {
    return (error as Error).message.trim();
  }
}
