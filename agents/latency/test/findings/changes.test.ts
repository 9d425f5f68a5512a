import { expect, test } from 'vitest';
import { trendOf } from '../../src/findings/trend.js';
import { planted, sites, TIMEOUT } from './planted.js';
import { findingsIn, told } from './told.js';

const WAITING = 'The difference lies mostly in waiting for the server.';
const NO_CHANGE = /^No URL has become clearly slower or faster since/;

/** What is said to have changed, when the first of three URLs is as `truth` says and the others stay level. */
const changed = (truth, options = {}) =>
  told(planted({ urls: sites(3), days: 40, ...options }, (at) => (at.index === 0 ? truth(at) : { waitMs: 300 })))
    .Changed;

test('one URL that became slower is named with its day, through a gap, a wild day and noise', () => {
  const truth = ({ index, ago }) => {
    if (ago >= 15 && ago < 21) return null;
    return { waitMs: ago === 25 ? 9000 : index === 3 && ago <= 10 ? 900 : 300 };
  };
  expect(told(planted({ days: 40 }, truth)).Changed).toEqual([
    `s3 has been 3 times slower from all 3 regions since 21 Mar 2026: typically 900 ms, against 300 ms before. ${WAITING}`,
  ]);
  for (const seed of [1, 2, 3]) {
    expect(told(planted({ days: 40, noise: 0.15, seed }, truth)).Changed).toEqual([
      expect.stringMatching(/^s3 has been (3|2\.[6-9]|3\.[1-4]) times slower from all 3 regions since 21 Mar 2026/),
    ]);
  }
});

test.each([
  [
    'from one region, in one phase',
    ({ ago, region }) => ({ waitMs: 300, tlsMs: region === 'eu' && ago < 5 ? 260 : 100 }),
    's0 has been 40% slower from eu since 27 Mar 2026: 560 ms, against 400 ms before. The difference lies mostly in the TLS handshake.',
  ],
  [
    'faster',
    ({ ago }) => ({ waitMs: ago < 20 ? 300 : 500 }),
    's0 has been 40% faster from all 3 regions since 12 Mar 2026',
  ],
  [
    'twice, of which the later counts',
    ({ ago }) => ({ waitMs: ago < 6 ? 1800 : ago < 20 ? 900 : 100 }),
    'since 26 Mar 2026: typically 1,800 ms, against 900 ms before.',
  ],
  [
    'on a day that was not measured',
    ({ ago }) => (ago >= 5 && ago < 11 ? null : { waitMs: ago < 5 ? 900 : 300 }),
    'since 27 Mar 2026 (the measurement before that was on 20 Mar 2026)',
  ],
  [
    'by a delay that is small for a far region',
    ({ ago, region }) => ({ connectMs: region === 'ap' ? 2000 : 10, waitMs: ago < 5 ? 300 : 100 }),
    'slower from all 3 regions since 27 Mar 2026',
  ],
  [
    'in this run alone',
    ({ ago }) => ({ waitMs: ago === 0 ? 9000 : 300 }),
    `s0 was 30 times slower from all 3 regions in this run: typically 9,000 ms, against 300 ms before. ${WAITING} It is too early`,
  ],
  [
    'for some days, and no more',
    ({ ago }) => ({ waitMs: ago >= 4 && ago < 9 ? 900 : 300 }),
    's0 was 3 times slower from all 3 regions between 23 Mar 2026 and 27 Mar 2026',
  ],
  [
    'until this run',
    ({ ago }) => ({ waitMs: ago > 0 && ago < 10 ? 900 : 300 }),
    `since 22 Mar 2026: typically 900 ms, against 300 ms before. ${WAITING} But this run is back at 300 ms.`,
  ],
  [
    'little by little',
    ({ ago }) => ({ waitMs: 600 - 7 * ago }),
    's0 has gradually become 59% slower from all 3 regions since 20 Feb 2026',
  ],
])('a change is told: %s', (_, truth, sentence) => {
  expect(changed(truth)).toEqual([expect.stringContaining(sentence)]);
});

test('a wild latest run does not hide the lasting change before it', () => {
  expect(changed(({ ago }) => ({ waitMs: ago === 0 ? 9000 : ago < 10 ? 900 : 300 }))).toEqual([
    expect.stringContaining('s0 has been 3 times slower from all 3 regions since 22 Mar 2026'),
    expect.stringContaining('s0 was 10 times slower from all 3 regions in this run'),
  ]);
});

test('a region that became slower for every URL is told once', () => {
  const rows = planted({ days: 20 }, ({ region, ago }) => ({ connectMs: region === 'eu' && ago < 4 ? 320 : 20 }));
  expect(told(rows).Changed).toEqual([
    '10 URLs (s0, s1, s2 and 7 more) have been 3.5 times slower from eu since 28 Mar 2026: typically 420 ms, against 120 ms before. The difference lies mostly in connecting.',
  ]);
});

test.each([
  ['noise', { days: 45, noise: 0.3 }, () => ({ waitMs: 300 })],
  ['noise in a short history', { days: 6, noise: 0.2, urls: sites(50) }, () => ({ waitMs: 300 })],
  ['a year of noise', { days: 365, noise: 0.2, urls: sites(2) }, () => ({ waitMs: 300 })],
  ['quiet weekends', { days: 45, noise: 0.05 }, ({ ago, index }) => ({ waitMs: (ago + index) % 7 < 2 ? 200 : 320 })],
  ['wild samples', { days: 30, noise: 0.1 }, ({ random }) => ({ waitMs: random() < 0.08 ? 3000 : 300 })],
  ['a wild day', { days: 12 }, ({ ago, index }) => ({ waitMs: ago === index + 1 ? 9000 : 300 })],
  ['a few milliseconds', { days: 12 }, ({ ago }) => ({ waitMs: ago < 5 ? 9 : 3 })],
  ['a lower size limit', { days: 12 }, ({ ago }) => ({ downloadMs: ago < 5 ? 100 : 900, truncated: ago < 5 })],
  [
    'a far region that joins',
    { days: 12 },
    ({ ago, region }) => (region !== 'ap' ? {} : ago < 5 ? { waitMs: 900 } : null),
  ],
])('no change is seen in %s', (_, options, truth) => {
  expect(told(planted(options, truth)).Changed).toEqual([expect.stringMatching(NO_CHANGE)]);
});

test('three days are too few to say that nothing changed', () => {
  expect(changed(() => ({}), { days: 3 })).toEqual([
    'It is too early to tell. That takes 3 earlier days to compare with.',
  ]);
});

test('a slow URL that joins, a quick one that leaves and one that fails move no line, and the list is said to change', () => {
  const rows = planted({ urls: sites(4), days: 20 }, ({ index, ago }) => {
    if (index === (ago < 8 ? 0 : 3)) return null;
    return index === 2 && ago === 3 ? TIMEOUT : { waitMs: [20, 100, 400, 1600][index] };
  });
  expect(told(rows).Changed).toEqual([
    expect.stringMatching(NO_CHANGE),
    'On 24 Mar 2026 the list gained s3, and lost s0. That counts as no change of speed.',
  ]);
  const series = [...findingsIn(rows).timeline.series.values()].map((regions) => regions.get('eu'));
  expect(trendOf(series).map(({ ms }) => Math.round(ms))).toEqual(Array(20).fill(400));
});

test('a line does follow what all its URLs do', () => {
  const rows = planted({ urls: sites(2), days: 4 }, ({ index, ago }) => ({
    waitMs: [100, 400][index] * (ago < 2 ? 3 : 1),
  }));
  const series = [...findingsIn(rows).timeline.series.values()].map((regions) => regions.get('eu'));
  expect(trendOf(series).map(({ ms }) => Math.round(ms))).toEqual([200, 200, 600, 600]);
});

test('a failure has its first day, and a URL that answers again is named', () => {
  const rows = planted({ urls: sites(3), days: 6 }, ({ index, ago, region }) =>
    region === 'ap' && [ago < 3, true, ago === 1][index] ? TIMEOUT : {},
  );
  const { Failing, Changed } = told(rows);
  expect(Failing.slice(2)).toEqual([
    's0 from ap (3 of 3 samples), since 29 Mar 2026',
    's1 from ap (3 of 3 samples), since 26 Mar 2026 or earlier',
  ]);
  expect(Changed).toContain('Answering again: s2 from ap.');
});
