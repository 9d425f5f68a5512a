// Adds one run to a workbook and a page that hold a year of samples, with the released command and with this one.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { CURRENT, RELEASED, type Version } from '@taskvisor/testkit';
import { figure, printTable, times } from '../report.js';
import { ROUNDS, SAMPLES_A_DAY, urlsAt } from './samples.js';

const USAGE = 'Usage: npm run bench:results -- [--days N] [--libreoffice]';
const [WORKBOOK, PAGE] = ['latency.xlsx', 'latency.html'];

interface Cost {
  wallSeconds: number;
  cpuSeconds: number;
  peakMb: number;
}

const run = promisify(execFile);
const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const { days, libreoffice } = readOptions();
const root = mkdtempSync(join(tmpdir(), 'visor-bench-results-'));
const server = createServer((_, response) => response.end('ok'));
try {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  writeFileSync(join(root, 'urls.txt'), urlsAt(origin).join('\n'));
  const history = join(root, 'history');
  mkdirSync(history);
  console.error('Writing the history with the released code...');
  const files = [WORKBOOK, PAGE].map((name) => join(history, name));
  await run(process.execPath, ['--import', 'tsx', here('write-history.ts'), origin, String(days), ...files]);

  const copy = (name: string): string => {
    cpSync(history, join(root, name), { recursive: true });
    return join(root, name);
  };
  const current = copy('current');
  const costs = new Map<string, Cost>();
  const time = async (label: string, version: Version, folder: string, out = [WORKBOOK, PAGE]): Promise<void> => {
    console.error(`Timing: ${label}...`);
    const cost = await addRun(version, folder, out);
    console.error(`  ${figure(cost.wallSeconds)} s, ${figure(cost.cpuSeconds)} s of CPU, ${figure(cost.peakMb)} MB`);
    costs.set(label, cost);
  };
  await time('released', RELEASED, copy('released'));
  await time('current, on files that the release wrote', CURRENT, current);
  await time('current, each run after that', CURRENT, current);
  if (libreoffice) {
    const saved = copy('saved');
    await saveInLibreOffice(join(current, WORKBOOK), saved);
    await time('current, after LibreOffice saved the workbook', CURRENT, saved);
  }
  await time('current, measuring alone', CURRENT, root, []);
  report(costs, files);
} finally {
  server.close();
  rmSync(root, { recursive: true, force: true });
}

/** The whole command: its start, its check of the files, the measuring and the writing. */
async function addRun({ cli }: Version, cwd: string, out: string[]): Promise<Cost> {
  const usageFile = join(root, 'usage.json');
  const command = [cli, 'latency', join(root, 'urls.txt'), '--rounds', String(ROUNDS)];
  const env = { ...process.env, VISOR_CLUSTER: undefined, VISOR_HOME: join(root, 'home'), USAGE_FILE: usageFile };
  const startedMs = performance.now();
  const outputs = out.flatMap((name) => ['--out', name]);
  await run(process.execPath, ['--require', here('usage.cjs'), ...command, ...outputs], { cwd, env });
  const wallSeconds = (performance.now() - startedMs) / 1000;
  const usage: NodeJS.ResourceUsage = JSON.parse(readFileSync(usageFile, 'utf8'));
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { wallSeconds, cpuSeconds, peakMb: (usage.maxRSS * 1024) / 1e6 };
}

async function saveInLibreOffice(path: string, folder: string): Promise<void> {
  console.error('Saving the workbook in LibreOffice...');
  rmSync(join(folder, WORKBOOK));
  const profile = `-env:UserInstallation=${pathToFileURL(join(root, 'office'))}`;
  await run('soffice', [profile, '--headless', '--convert-to', 'xlsx', '--outdir', folder, path]);
  // It ends with 0 even if it could not open the file.
  statSync(join(folder, WORKBOOK));
}

function report(costs: Map<string, Cost>, files: string[]): void {
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}`);
  const base = costs.get('released') as Cost;
  const [workbookMb, pageMb] = files.map((path) => figure(statSync(path).size / 1e6));
  printTable(
    `One run added to ${(days * SAMPLES_A_DAY).toLocaleString('en-US')} samples: a workbook of ${workbookMb} MB and a page of ${pageMb} MB`,
    ['command', 'seconds', 'ratio', 'CPU seconds', 'ratio', 'peak MB'],
    [...costs].map(([label, { wallSeconds, cpuSeconds, peakMb }]) => [
      label,
      ...[figure(wallSeconds), times(wallSeconds / base.wallSeconds)],
      ...[figure(cpuSeconds), times(cpuSeconds / base.cpuSeconds)],
      figure(peakMb),
    ]),
  );
}

function readOptions(): { days: number; libreoffice: boolean } {
  try {
    const options = { days: { type: 'string', default: '365' }, libreoffice: { type: 'boolean' } } as const;
    const { values } = parseArgs({ options });
    if (!/^[1-9]\d*$/.test(values.days)) throw new Error('--days needs a whole number above 0.');
    return { days: Number(values.days), libreoffice: values.libreoffice === true };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}
