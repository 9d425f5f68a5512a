import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureUrl } from 'taskvisor/latency';
import { check } from '../measure.js';
import { isQuick } from '../options.js';
import { curlPhases } from '../peers/curl.js';
import { printTable } from '../report.js';
import { sourceFile } from '../rig.js';

type Times = Awaited<ReturnType<typeof curlPhases>>;

const HEADS = ['phase', 'Taskvisor', 'curl', 'difference', 'within 2 ms or 5%'];
const ROUNDS = isQuick ? 5 : 41;
const BODY_BYTES = 100_000;
const PLAIN = ['dnsMs', 'connectMs', 'waitMs', 'downloadMs', 'ttfbMs', 'totalMs'] as const;

/** The median of each phase, by `measureUrl` and by `curl -w`, taking turns at a server in another process. */
export async function againstCurl(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  const server = fork(sourceFile('peers/web-server.cjs'));
  try {
    const [{ ca, httpPort, httpsPort }] = await once(server, 'message', { signal: AbortSignal.timeout(30_000) });
    const caFile = join(folder, 'ca.pem');
    writeFileSync(caFile, ca);
    const compare = async (title: string, url: string, phases: (keyof Times)[]): Promise<void> => {
      const ours: Times[] = [];
      const curls: Times[] = [];
      for (let round = 0; round < ROUNDS; round++) {
        const sample = await measureUrl(url, { ca, family: 4 });
        check(sample.ok && sample.bytes === BODY_BYTES, sample.error ?? 'the whole body');
        check(!phases.some((phase) => sample[phase] === null), 'a time for each phase');
        ours.push(sample as Times);
        curls.push(await curlPhases(url, caFile, BODY_BYTES));
      }
      const rows = phases.map((phase) => rowOf(phase, median(ours, phase), median(curls, phase)));
      printTable(`\`measureUrl\` beside \`curl -w\`, ${title} (ms, median of ${ROUNDS})`, HEADS, rows);
    };
    await compare('HTTP', `http://localhost:${httpPort}/`, [...PLAIN]);
    await compare('HTTPS', `https://localhost:${httpsPort}/`, ['dnsMs', 'connectMs', 'tlsMs', ...PLAIN.slice(2)]);
    await compare('a redirect', `http://localhost:${httpPort}/moved`, ['redirectMs', 'totalMs']);
  } finally {
    server.kill();
    rmSync(folder, { recursive: true });
  }
}

function median(samples: Times[], phase: keyof Times): number {
  return samples.map((sample) => sample[phase]).sort((a, b) => a - b)[samples.length >> 1] as number;
}

function rowOf(phase: string, oursMs: number, curlMs: number): string[] {
  const isClose = Math.abs(oursMs - curlMs) <= Math.max(2, 0.05 * curlMs);
  return [phase, ...[oursMs, curlMs, oursMs - curlMs].map((ms) => ms.toFixed(2)), isClose ? 'yes' : 'NO'];
}
