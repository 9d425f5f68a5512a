import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { serviceLayout } from '../../src/service/layout.js';

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'visor-service-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A machine in a temporary folder. Its stand-in for systemd runs the unit's own command, as a real process. */
export function fakeMachine() {
  const layout = serviceLayout(temporaryFolder());
  const system = { journal: '', isEnabled: false, hasUser: false, child: undefined, ended: undefined };
  onTestFinished(stop);

  function start() {
    const settings = (name) =>
      readFileSync(layout.unitFile, 'utf8')
        .match(new RegExp(`(?<=^${name}=).*`, 'gm'))
        .flatMap((line) => line.match(/"(\\.|[^"\\])*"|\S+/g))
        .map((word) => (word.startsWith('"') ? JSON.parse(word) : word).replace(/([%$])\1/g, '$1'));
    const [program, ...args] = settings('ExecStart');
    const env = Object.fromEntries(settings('Environment').map((setting) => setting.split('=')));
    for (const folder of [layout.stateFolder, layout.runtimeFolder]) mkdirSync(folder, { recursive: true });
    system.child = spawn(program, args, { cwd: '/', env: { ...env, RUNTIME_DIRECTORY: layout.runtimeFolder } });
    for (const stream of [system.child.stdout, system.child.stderr]) {
      stream.on('data', (text) => {
        system.journal += text;
      });
    }
    system.ended = once(system.child, 'close').then(() => {
      system.child = undefined;
    });
  }

  async function stop() {
    system.child?.kill();
    await system.ended;
    rmSync(layout.runtimeFolder, { recursive: true, force: true });
  }

  async function systemctl(verb, flag) {
    if (verb === 'enable' || verb === 'disable') system.isEnabled = verb === 'enable';
    if (verb === 'start' || (verb === 'enable' && flag === '--now')) start();
    if (verb === 'stop' || (verb === 'disable' && flag === '--now')) await stop();
    const state = system.child ? 'ActiveState=active\nSubState=running' : 'ActiveState=inactive\nSubState=dead';
    return `${state}\nMainPID=${system.child?.pid ?? 0}\nUnitFileState=${system.isEnabled ? 'enabled' : 'disabled'}\n`;
  }

  async function run(program, ...args) {
    if (program === 'systemctl') return systemctl(...args);
    if (program === 'journalctl') return system.journal;
    if (program === 'chmod') execFileSync(program, args);
    if (program === 'useradd' || program === 'userdel') system.hasUser = program === 'useradd';
    if (program !== 'getent') return '';
    if (!system.hasUser) throw new Error('no such entry');
    return `taskvisor:x:999:999::${layout.stateFolder}:/usr/sbin/nologin\n`;
  }

  return { layout, platform: 'linux', hasSystemd: true, isRoot: true, run, system };
}
