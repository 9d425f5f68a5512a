import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkNodeOptions, type NodeOptions } from '../daemon/node-options.js';
import type { SyncMode } from '../server/nats-config.js';
import { type Layout, SERVICE_NAME, SERVICE_USER } from './layout.js';
import { programPaths } from './program-copy.js';

/** The command that the service runs. */
export type ServiceRole = 'init' | 'join';

export type ServiceOptions = NodeOptions & { natsPort?: number; sync?: SyncMode };

/** The text of the unit. It holds no secret, since every user can read it. */
export function formatUnit(
  layout: Layout,
  role: ServiceRole,
  options: ServiceOptions,
  node = process.execPath,
): string {
  checkNodeOptions(options);
  const paths = programPaths(layout, node);
  const command = [paths.node, paths.cli, role, '--supervised', ...flagsOf(options)];
  const environment = [
    `VISOR_HOME=${layout.stateFolder}`,
    `CONFIGURATION_DIRECTORY=${layout.secretsFolder}`,
    `PATH=${join(paths.folder, 'bin')}:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin`,
  ];
  return `# Written by "visor ${role} --service", which replaces it. Make changes with "systemctl edit ${SERVICE_NAME}".
[Unit]
Description=Taskvisor node
Wants=network-online.target
After=network-online.target
StartLimitIntervalSec=0

[Service]
# Node cannot send sd_notify.
Type=exec
ExecStart=${command.map((word) => quote(word).replaceAll('$', '$$$$')).join(' ')}
${environment.map((setting) => `Environment=${quote(setting)}`).join('\n')}
SyslogIdentifier=${SERVICE_NAME}
User=${SERVICE_USER}
Group=${SERVICE_USER}
StateDirectory=${SERVICE_NAME}
StateDirectoryMode=0700
RuntimeDirectory=${SERVICE_NAME}
RuntimeDirectoryMode=0700
RuntimeDirectoryPreserve=restart
UMask=0077
LimitNOFILE=65536
Restart=always
RestartSec=3
# SIGTERM goes to the visor alone, which drains for up to 30 s while its agents and NATS go on.
KillMode=mixed
TimeoutStopSec=50
# One agent that runs out of memory must not stop the others.
OOMPolicy=continue

# Left out: MemoryDenyWriteExecute crashes V8, and ProcSubset hides the CPUs and the memory.
NoNewPrivileges=yes
CapabilityBoundingSet=
ProtectSystem=strict
ProtectHome=yes
PrivateTmp=yes
PrivateDevices=yes
ProtectProc=invisible
ProtectClock=yes
ProtectHostname=yes
ProtectControlGroups=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
LockPersonality=yes
RemoveIPC=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
# Node lists the machine's addresses over netlink.
RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK
SystemCallArchitectures=native
SystemCallFilter=@system-service
# V8 and libuv probe for calls outside that set, and cope with a refusal.
SystemCallErrorNumber=EPERM

[Install]
WantedBy=multi-user.target
`;
}

/** The role of the installed service, if there is one. */
export function installedRole({ unitFile }: Layout): ServiceRole | undefined {
  if (!existsSync(unitFile)) return undefined;
  return /^ExecStart=\S+ \S+ init\b/m.test(readFileSync(unitFile, 'utf8')) ? 'init' : 'join';
}

// Only those given now: the visor itself keeps the options of earlier runs.
function flagsOf(options: ServiceOptions): string[] {
  const { name, region, labels = {}, cpus, maxAgents, bind, advertise, port, natsPort, sync } = options;
  const flags = { name, region, cpus, 'max-agents': maxAgents, bind, advertise, port, 'nats-port': natsPort, sync };
  return [
    ...Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`)),
    ...Object.entries(labels).map(([key, value]) => `--label=${key}=${value}`),
  ];
}

/** One word, as systemd.syntax(7) reads it. In a command line, "$" must be doubled as well. */
function quote(word: string): string {
  if (/^[\w/.:=-]+$/.test(word)) return word;
  return `"${word.replace(/["\\]/g, '\\$&').replaceAll('%', '%%').replaceAll('\n', '\\n')}"`;
}
