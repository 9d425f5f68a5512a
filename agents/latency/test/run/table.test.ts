import { expect, test } from 'vitest';
import { cellsOf } from '../../src/findings/cells.js';
import { formatTable } from '../../src/run/table.js';
import { DOWN, planted, row, sites, TIMEOUT } from '../findings/planted.js';

test('the table marks what was not measured or was cut short, and ends in the sentences of the page', () => {
  const rows = planted({ urls: sites(2) }, ({ index, region, round }) => {
    if (region === 'ap') return DOWN;
    if (index === 1) return region === 'us' && round === 1 ? TIMEOUT : { waitMs: 40, truncated: true };
    return { waitMs: 500, downloadMs: region === 'eu' ? 1400 : 0 };
  });
  expect(formatTable(rows, cellsOf(rows))).toBe(`median                 ap         eu                   us
s0.example   not measured    1900 ms               500 ms
s1.example   not measured   40.0 ms*   40.0 ms*, 1 failed
* The body was cut short by --max-bytes.

Slowest
  s0.example is the slowest: 1,900 ms from eu. Of that, 1,400 ms goes on the download. From us it takes 500 ms, and the difference lies mostly in the download.
  Next is s1.example (40 ms).
  Of the regions, eu is the slowest: typically 369 ms, against 172 ms from us. The difference lies mostly in the download.
  These times leave out the samples that timed out.

Failing
  1 of 2 URLs failed, in 1 of 12 samples.
  Timed out while waiting for the server (TIMEOUT):
    s1.example from us (1 of 3 samples)

Not measured
  ap measured nothing, because it had no live node. This says nothing of the sites, and counts as no failure.`);
});

test('each node can have a column, and no name drives the terminal', () => {
  const rows = [row({ node: 'a' }), row({ node: 'b\x1b[2J' })];
  expect(formatTable(rows, cellsOf(rows, true))).toMatch(/^median +eu\/a +eu\/b\uFFFD\[2J\n/);
});
