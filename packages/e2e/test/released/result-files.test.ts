import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import ExcelJS from 'exceljs';
import { expect, onTestFinished, test } from 'vitest';
import { CURRENT, RELEASED } from './rig.js';

test("the release's result files are added to, and the release can still add to the tables", async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'visor-result-files-'));
  const server = createServer((_, response) => response.end());
  onTestFinished(() => {
    server.close();
    rmSync(cwd, { recursive: true });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const urls = ['one', 'two', 'three'].map(
    (name) => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}`,
  );
  const tables = ['csv', 'jsonl', 'xlsx'];
  const measure = ({ cli }, url, extensions) => {
    const outputs = extensions.map((extension) => `--out=out.${extension}`);
    return promisify(execFile)(process.execPath, [cli, 'latency', url, '--rounds=1', ...outputs], { cwd });
  };
  const text = (extension) => readFileSync(join(cwd, `out.${extension}`), 'utf8');

  await measure(RELEASED, urls[0], [...tables, 'html']);
  await measure(CURRENT, urls[1], [...tables, 'html']);
  await measure(RELEASED, urls[2], tables);

  const lines = (extension) => text(extension).trimEnd().split('\n');
  expect(lines('csv').map((line) => line.split(',')[1])).toEqual(['url', ...urls]);
  expect(lines('jsonl').map((line) => JSON.parse(line).url)).toEqual(urls);
  const book = await new ExcelJS.Workbook().xlsx.readFile(join(cwd, 'out.xlsx'));
  const urlsIn = (sheet) => book.getWorksheet(sheet)?.getColumn(2).values.slice(2);
  expect(urlsIn('Samples')).toEqual(urls);
  expect(urlsIn('Summary')?.toSorted()).toEqual(urls.toSorted());
  expect(text('html')).toContain('holds 2 samples');
});
