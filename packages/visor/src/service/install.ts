import { chmodSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { formatToken, readNodeToken, writeSecretFile, writeStateFile } from '@taskvisor/control';
import { lockFolder } from '../daemon/folder-lock.js';
import { findNatsServer } from '../server/nats-binary.js';
import { type Ready, readReport, SECRETS_FILE, type Secrets } from './handover.js';
import { type Layout, SERVICE_NAME, SERVICE_USER } from './layout.js';
import { checkRoot, checkSystemd, type Machine, recentLog, thisMachine, unitState } from './machine.js';
import { copyProgram, makePublicFolder, programPaths } from './program-copy.js';
import { formatUnit, installedRole, type ServiceOptions, type ServiceRole } from './unit.js';

const JOIN_TIMEOUT_MS = 120_000;
const POLL_MS = 250;
const CREDS_FILE = 'nats.creds';

/** What `--service` was given. Here `token` may also be a file that holds it. */
export interface ServiceRequest extends Secrets {
  role: ServiceRole;
  options: ServiceOptions;
  packageFolder: string;
  /** By default, the Node that runs this. */
  node?: string;
  log(line: string): void;
}

/** Installs or upgrades the service, and resolves once its node has joined. A failure puts back what was there. */
export async function installService(request: ServiceRequest, machine = thisMachine()): Promise<Ready> {
  const { layout } = machine;
  const { role, nats, packageFolder, node = process.execPath, log } = request;
  const unit = formatUnit(layout, role, request.options, node);
  checkSystemd(machine);
  checkRoot(machine);
  const oldRole = installedRole(layout);
  if (oldRole !== undefined && oldRole !== role) {
    throw new VisorError(
      'SERVICE_EXISTS',
      `This machine's service runs "visor ${oldRole}". Upgrade it with "visor ${oldRole} --service", ` +
        'or first remove it with "visor service uninstall".',
    );
  }
  const creds = request.creds === undefined ? undefined : readCreds(request.creds);
  const token = request.token === undefined ? undefined : formatToken(readNodeToken(request.token));
  const current = programPaths(layout, node).folder;
  const natsServer = role === 'init' && nats === undefined ? natsServerFor(layout, current) : undefined;

  makePublicFolder(layout.programFolder);
  const unlock = await lockFolder(layout.programFolder, 'The service is being installed already. Wait for that.');
  const next = join(layout.programFolder, 'next');
  const previous = join(layout.programFolder, 'previous');
  try {
    log(`${oldRole === undefined ? 'Installing' : 'Upgrading'} the service "${SERVICE_NAME}".`);
    for (const folder of [next, previous]) remove(folder);
    copyProgram({ packageFolder, node, natsServer }, next);
    await addUser(machine);
    const oldUnit = oldRole === undefined ? undefined : readFileSync(layout.unitFile, 'utf8');
    if (oldRole !== undefined) await machine.run('systemctl', 'stop', SERVICE_NAME);
    if (existsSync(current)) renameSync(current, previous);
    try {
      renameSync(next, current);
      await handOver(machine, { token, nats }, creds);
      await putUnit(machine, unit);
      const ready = await start(machine);
      await machine.run('systemctl', 'enable', SERVICE_NAME);
      remove(previous);
      return ready;
    } catch (error) {
      // It fails if systemd never loaded the unit, and then there is nothing to stop.
      await machine.run('systemctl', 'disable', '--now', SERVICE_NAME).catch(() => {});
      for (const folder of [current, layout.secretsFolder]) remove(folder);
      if (existsSync(previous)) renameSync(previous, current);
      await putUnit(machine, oldUnit);
      if (oldRole !== undefined) await machine.run('systemctl', 'enable', '--now', SERVICE_NAME);
      log(oldRole === undefined ? 'The service is not installed.' : 'The service is back as it was.');
      throw error;
    }
  } finally {
    for (const folder of [next, layout.secretsFolder]) remove(folder);
    unlock();
  }
}

/** The exit code of systemctl only says that Node began to run, so wait for the visor's own report. */
async function start(machine: Machine): Promise<Ready> {
  const since = new Date();
  const failure = async (problem: string) =>
    new VisorError('SERVICE_FAILED', `${problem} Its log:\n${await recentLog(machine, since)}`);
  await machine.run('systemctl', 'start', SERVICE_NAME).catch(async () => {
    throw await failure('systemd could not start the service.');
  });
  for (const endMs = performance.now() + JOIN_TIMEOUT_MS; performance.now() < endMs; await sleep(POLL_MS)) {
    const { SubState } = await unitState(machine);
    const report = readReport(machine.layout.runtimeFolder);
    if (report?.kind === 'ready') return report;
    if (report?.kind === 'failed') throw new VisorError('SERVICE_FAILED', `The service failed: ${report.message}`);
    if (SubState !== 'running') throw await failure('The service ended before its node joined.');
  }
  throw await failure(`The node did not join within ${JOIN_TIMEOUT_MS / 1000} s.`);
}

async function addUser({ run, layout }: Machine): Promise<void> {
  const exists = (database: string) => run('getent', database, SERVICE_USER).then(Boolean, () => false);
  if (await exists('passwd')) return;
  const group = (await exists('group')) ? `--gid=${SERVICE_USER}` : '--user-group';
  const home = ['--no-create-home', `--home-dir=${layout.stateFolder}`];
  await run('useradd', '--system', group, ...home, '--shell=/usr/sbin/nologin', SERVICE_USER);
}

async function putUnit({ run, layout: { unitFile } }: Machine, text: string | undefined): Promise<void> {
  if (text === undefined) {
    remove(unitFile);
  } else {
    makePublicFolder(dirname(unitFile));
    writeSecretFile(unitFile, text);
    chmodSync(unitFile, 0o644);
  }
  await run('systemctl', 'daemon-reload');
}

async function handOver({ run, layout }: Machine, secrets: Secrets, credsText: string | undefined): Promise<void> {
  const { secretsFolder } = layout;
  const creds = join(secretsFolder, CREDS_FILE);
  if (credsText !== undefined) writeSecretFile(creds, credsText);
  writeStateFile(join(secretsFolder, SECRETS_FILE), credsText === undefined ? secrets : { ...secrets, creds });
  await run('chgrp', '-R', SERVICE_USER, secretsFolder);
  await run('chmod', '-R', 'g=rX', secretsFolder);
}

function natsServerFor({ stateFolder }: Layout, current: string): string | undefined {
  try {
    return findNatsServer(process.env, ['/usr/sbin', '/usr/local/bin', join(current, 'bin')]);
  } catch (error) {
    // The cluster may have been given a NATS earlier. If not, the service says what it lacks.
    if (existsSync(stateFolder) && !process.env.VISOR_NATS_SERVER) return undefined;
    throw error;
  }
}

function readCreds(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new VisorError('BAD_FLAG', `The file of --creds cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}
