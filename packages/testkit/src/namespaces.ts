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

// The host of that name becomes a router, with a private network and one new host behind it.
const ADD_NAT = `set -e
ip netns add "$2"
ip -n "$1" link add inside type veth peer name eth0 netns "$2"
ip -n "$1" address add "$3.1/24" dev inside
ip -n "$1" link set inside up
ip -n "$2" address add "$3.2/24" dev eth0
ip -n "$2" link set eth0 up
ip -n "$2" link set lo up
ip -n "$2" route add 10.77.0.0/24 via "$3.1"
ip netns exec "$1" sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'
ip netns exec "$1" nft "table ip router {
  chain leave { type nat hook postrouting priority 100; oifname eth0 masquerade; }
  chain enter { type nat hook prerouting priority -100; $4 }
  chain shut { type filter hook input priority 0; iifname eth0 drop; }
}"`;

// Not every kernel has netem, so the host's frames take a detour through two taps with wirefilter between them.
const ADD_DETOUR = `set -e
for tap in a b; do ip tuntap add "$1$tap" mode tap; done
ip link add "$1br" type bridge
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

// The main bridge must forget the host's old way, or it would send frames there until the host speaks.
const MOVE_HOST = `set -e
ip link set "$1" master "$2"
ip link set bridge0 type bridge fdb_flush`;

const HIDE_AND_RUN = `set -e
cwd=$1; shift
while [ "$1" != -- ]; do mount -t tmpfs none "$1"; shift; done; shift
cd "$cwd"
exec "$@"`;

/** Hosts on a bridge, all inside namespaces of their own. Nothing of it is on the machine's network. */
export interface Network {
  addHost(options?: HostOptions): Promise<Host>;
  /** Puts a small, empty disk over a folder, for the commands that start from now on. */
  mountDisk(folder: string, sizeMb: number): Promise<void>;
  /** Ends every process on every host. Safe to repeat. */
  close(): Promise<void>;
}

export interface HostOptions {
  /** Folders that are empty for whatever runs on the host. */
  hidden?: string[];
  /** Added to each packet that the host sends or receives. */
  delayMs?: number;
  /** Puts the host behind a router of its own, which silently drops calls to all but the forwarded TCP ports. */
  nat?: { forwarded: number[] };
}

export interface Host {
  address: string;
  /** Its router's if it is behind NAT, and else its own. */
  publicAddress: string;
  /** Changes `delayMs`. Packets that are being delayed at that moment may be lost. */
  setDelay(delayMs: number): Promise<void>;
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
    async addHost({ hidden = [], delayMs, nat } = {}) {
      const number = ++hosts;
      const [port, publicAddress] = [`host${number}`, `10.77.0.${number}`];
      const [name, address] = nat ? [`inner${number}`, `10.78.${number}.2`] : [port, publicAddress];
      await setUp(ADD_HOST, port, publicAddress);
      if (nat) {
        const rules = nat.forwarded.map((to) => `iifname eth0 tcp dport ${to} dnat to ${address};`);
        await setUp(ADD_NAT, port, name, `10.78.${number}`, rules.join(' '));
      }
      const detours = new Set<string>();
      let way = 'bridge0';
      async function setDelay(ms: number): Promise<void> {
        const detour = `h${number}d${ms}`;
        if (ms > 0 && !detours.has(detour)) await setUp(ADD_DETOUR, detour, String(ms));
        detours.add(detour);
        const [from, to] = [way, ms > 0 ? `${detour}br` : 'bridge0'];
        way = to;
        if (from !== to) await setUp(MOVE_HOST, port, to);
      }
      if (delayMs !== undefined) await setDelay(delayMs);
      // `ip netns exec` gives each command a mount namespace of its own.
      const inside = [...enter, 'ip', 'netns', 'exec', name, 'sh', '-c', HIDE_AND_RUN, 'sh'];
      const args = (command: string[], cwd = '/') => [...inside, cwd, ...hidden, '--', ...command];
      return {
        address,
        publicAddress,
        setDelay,
        spawn: (command, { cwd, env } = {}) => spawn('nsenter', args(command, cwd), { env: { PATH, ...env } }),
        run: async (command, { cwd, env } = {}) =>
          (await run('nsenter', args(command, cwd), { env: { PATH, ...env } })).stdout,
      };
    },
    async mountDisk(folder, sizeMb) {
      await setUp('mount -t tmpfs -o "size=$2m" none "$1"', folder, String(sizeMb));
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
