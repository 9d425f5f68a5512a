import { cpSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, ROOT } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';

const SECRET = 'k7Qw2ZpX9vLm4RtY';
const DOTENV = `SECRET=${SECRET}\nREAL=file\nVISOR_UNUSED=1\n`;

/** Prints what `value` is at the master's top level, and in a task. */
const program = (value, { top = '', options = '' } = {}) => `${top}
  import { isMaster, main, task } from 'taskvisor';
  const look = task('look', async () => ${value});
  const early = process.env.SECRET;
  main(async (cluster) => console.log(JSON.stringify([early, await cluster.run(look)])), { agents: 1, ${options} });`;

const warningsOf = (text) => text.match(/^warn: .*/gm) ?? [];

inEveryMode((mode) => {
  const project = (files) => {
    const made = mode.project(files);
    const library = realpathSync(join(ROOT, 'node_modules/dotenv'));
    cpSync(library, join(made.folder, 'node_modules/dotenv'), { recursive: true });
    return made;
  };
  const output = async (running) => {
    const { code, stdout, stderr } = await running;
    expect([code, warningsOf(stderr)], stderr).toEqual([0, []]);
    return JSON.parse(stdout);
  };
  const detach = async ({ visor }, flags, env) => {
    const { stdout, stderr } = await visor(['run', '--detach', ...flags, 'main.mjs'], env);
    const log = await visor(['logs', '--follow', stdout.trim()]);
    return { stderr, log: { ...log, stderr: log.stderr + stderr } };
  };

  test('--dotenv reaches the first line and agents, libraries find the file, and the environment wins', async () => {
    const top = `import dotenv from 'dotenv';
      const { error, parsed } = dotenv.config({ quiet: true });
      if (error) throw error;
      process.loadEnvFile?.();`;
    const value = '[process.env.SECRET, process.env.REAL, process.env.VISOR_ENV_FILES, parsed.REAL, isMaster]';
    const made = project({ '.env': DOTENV, 'main.mjs': program(value, { top }) });
    const expected = [SECRET, [SECRET, 'real', null, 'file', false]];
    expect(await output(made.visor(['run', '--dotenv=.env', 'main.mjs'], { REAL: 'real' }))).toEqual(expected);
    if (!mode.isCluster) return;
    expect(await output((await detach(made, ['--dotenv=.env'], { REAL: 'real' })).log)).toEqual(expected);
  });

  if (mode.isCluster) {
    test('a file of settings that is looked for and does not travel is named, with a flag that works', async () => {
      const top = "import 'dotenv'; import { stat } from 'node:fs/promises';";
      const main = program("stat('.toolrc').then(() => 'own', () => 'defaults')", { top });
      const { visor } = project({ '.toolrc': '', 'unread.config.json': '{}', 'main.mjs': main });
      const { stdout, stderr } = await visor(['run', 'main.mjs']);
      expect([stdout, warningsOf(stderr)]).toEqual([
        '[null,"defaults"]\n',
        [expect.stringContaining('--file .toolrc,')],
      ]);
      expect(await output(visor(['run', '--file', '.toolrc', 'main.mjs']))).toEqual([null, 'own']);
    });
  }

  test('the option comes after the flag, later than the top level, and keeps our own variables back', async () => {
    const value = '[process.env.SECRET, process.env.REAL, process.env.VISOR_UNUSED]';
    const source = program(value, { options: "dotenv: '.env'" });
    const { visor } = project({ '.env': DOTENV, 'first.env': 'REAL=first', 'main.mjs': source });
    expect(await output(visor(['run', '--dotenv=first.env', 'main.mjs']))).toEqual([null, [SECRET, 'first', null]]);
  });

  test('isMaster is true once, whatever threads and children are started', async () => {
    const { visor } = mode
      .project({
        'child.cjs': `const { isMaster } = require('taskvisor');
          const { parentPort } = require('node:worker_threads');
          if (parentPort) parentPort.postMessage(isMaster);
          else if (process.send) process.send(isMaster, () => process.disconnect());
          else console.log(isMaster);`,
        'main.mjs': `import { execFileSync, fork } from 'node:child_process';
          import { once } from 'node:events';
          import { fileURLToPath } from 'node:url';
          import { Worker } from 'node:worker_threads';
          import { isMaster, main, task } from 'taskvisor';
          const child = fileURLToPath(new URL('./child.cjs', import.meta.url));
          const ask = task('ask', async () => ({
            own: isMaster,
            thread: (await once(new Worker(child, { env: {}, execArgv: process.execArgv }), 'message'))[0],
            fork: (await once(fork(child), 'message'))[0],
            command: JSON.parse(execFileSync(process.execPath, [child])),
          }));
          main(async (cluster) => console.log(JSON.stringify(await Promise.all([ask.run(), cluster.run(ask)]))));`,
      })
      .install();
    // As if an agent had started it.
    expect(await output(visor(['run', '--agents=1', '--file=child.cjs', 'main.mjs'], { VISOR_ROLE: 'agent' }))).toEqual(
      [
        { own: true, thread: false, fork: false, command: true },
        { own: false, thread: false, fork: false, command: false },
      ],
    );
  });

  test('a task recurses 25,000 deep, an overflow is an error, and NODE_OPTIONS preloads', async () => {
    const top = `import { maxHeaderSize } from 'node:http';
      const depth = (n) => (n === 0 ? 0 : 1 + depth(n - 1));
      const overflow = () => { try { depth(-1); } catch (error) { return error.name; } };
      const preloaded = globalThis.imported && globalThis.preloaded;`;
    const made = project({
      'pre.js': "globalThis.preloaded = require('./lib/read.cjs');",
      'lib/read.cjs': "module.exports = require('dotenv').parse('A=' + process.env.SECRET).A;",
      'pre 2.mjs': 'globalThis.imported = true;',
      'main.mjs': program('[depth(25_000), overflow(), preloaded, maxHeaderSize]', {
        top: `${top} process.env.SECRET = preloaded;`,
      }),
    });
    const env = {
      SECRET,
      NODE_OPTIONS: `--require ${made.folder}/pre --import "./pre 2.mjs" --max-http-header-size=20000`,
    };
    const flags = ['--env=NODE_OPTIONS', '--env=SECRET'];
    const expected = [SECRET, [25_000, 'RangeError', SECRET, 20_000]];
    expect(await output(made.visor(['run', ...flags, 'main.mjs'], env))).toEqual(expected);
    if (mode.isCluster) expect(await output((await detach(made, flags, env)).log)).toEqual(expected);
  });

  if (mode.name === 'processes') {
    test('under a low limit on the stack, an overflow is an error and no crash', async () => {
      const { command } = project({ 'main.mjs': program('(function deep() { return 1 + deep(); })()') });
      const args = ['-c', 'ulimit -s 2048 && exec "$@"', 'sh', process.execPath, CLI, 'run', '--rehearse', 'main.mjs'];
      expect((await command('sh', args)).stderr).toMatch(/Maximum call stack size exceeded.*ulimit -s 8192/s);
    });

    test('a rehearsal misses a .env as a node does', async () => {
      const source = program('process.env.SECRET', { top: "import 'dotenv/config';" });
      const { node } = project({ '.env': DOTENV, 'main.mjs': source });
      const { stdout, stderr } = await node([CLI, 'run', '--rehearse', 'main.mjs']);
      expect(JSON.parse(stdout)).toEqual([SECRET, null]);
      expect(warningsOf(stderr)).toEqual([expect.stringContaining('Pass --dotenv .env')]);
    });
  }

  if (!mode.isCluster) return;

  describe('a file of variables', () => {
    const IMPORT = "import 'dotenv/config';";
    const WARNING = [expect.stringMatching(/reads \.env, .* lack SECRET, REAL\. Pass --dotenv \.env,/)];
    const reader = (top, value = '1') => project({ '.env': DOTENV, 'main.mjs': program(value, { top }) });

    test.each([
      ['dotenv', IMPORT],
      ['a task that checks for it', "import { existsSync } from 'node:fs';", "existsSync('.env')"],
      [
        'loadEnvFile',
        "try { process.loadEnvFile(); } catch {} process.loadEnvFile ?? (await import('dotenv/config'));",
      ],
    ])('that %s misses gets one warning', async (_name, top, value) => {
      const { stderr } = await reader(top, value).visor(['run', '--agents=2', 'main.mjs']);
      expect(warningsOf(stderr)).toEqual(WARNING);
    });

    test('that only Node has read gets it, and so does one that a detached master will miss', async () => {
      const { stderr } = await reader('').install().node(['--env-file', '.env', 'main.mjs']);
      expect(warningsOf(stderr)).toEqual(WARNING);
      expect(warningsOf((await detach(reader(IMPORT), [])).stderr)).toEqual(WARNING);
    });

    test.each([
      ['is not read', "import 'dotenv';", []],
      ['has its variables passed', IMPORT, ['--env=SECRET', '--env=REAL']],
      ['is shipped', IMPORT, ['--file=.env']],
    ])('that %s gets none', async (_name, top, flags) => {
      expect((await output(reader(top).visor(['run', ...flags, 'main.mjs'])))[1]).toBe(1);
    });

    test('that dotenv names is not shipped, even in a folder that is', async () => {
      const source = program("[readdirSync('config'), process.cwd()]", {
        top: "import { readdirSync } from 'node:fs';",
      });
      const secret = 'b3Nn8HcJ5sDf1GaU';
      const made = project({ 'config/keys': `KEY=${secret}`, 'config/plain': 'in the clear', 'main.mjs': source });
      const { log } = await detach(made, ['--dotenv=config/keys', '--file=config']);
      const [, [files, cwd]] = await output(log);
      expect(files).toEqual(['plain']);
      const [clusterFolder] = /^.*visor-dev-\w+/.exec(cwd);
      const stored = readdirSync(clusterFolder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name));
      expect(stored.filter((path) => readIfThere(path).includes('in the clear'))).not.toEqual([]);
      expect(stored.filter((path) => readIfThere(path).includes(secret))).toEqual([]);
    });
  });
});

// A visor removes the folders of ended jobs meanwhile.
function readIfThere(path) {
  try {
    return readFileSync(path);
  } catch (error) {
    if (error.code === 'ENOENT') return '';
    throw error;
  }
}
