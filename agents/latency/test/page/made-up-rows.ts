import { COLUMNS } from '../../src/row.js';

const ROUND_TRIPS_MS = { 'us-east': 7, 'us-west': 24, 'eu-west': 32, 'sa-east': 52, 'ap-south': 88, 'ap-east': 70 };
const SITES = [
  { url: 'https://example.com/', serverMs: 30, trips: 1 },
  { url: 'https://shop.example.com/checkout', serverMs: 310, trips: 2 },
  { url: 'https://shop.example.com/search?q=boots', serverMs: 520, trips: 3 },
  { url: 'https://api.example.com/v2/health', serverMs: 4, trips: 0.1 },
  { url: 'https://docs.example.com/start', serverMs: 55, trips: 2, redirects: 1 },
  { url: 'https://cdn.example.com/app.js', serverMs: 3, trips: 3, nearness: 0.25 },
];

export function row(fields = {}) {
  const blank = Object.fromEntries(COLUMNS.map((column) => [column, null]));
  const usual = { time: '2026-03-01T06:00:00.000Z', url: 'https://example.com/', region: 'eu', node: 'n1', round: 1 };
  return { ...blank, ...usual, ok: true, status: 200, waitMs: fields.totalMs ?? 100, totalMs: 100, ...fields };
}

/** Six regions with a slow spell, an outage and a few failures: the data of the picture in the guide. */
export function madeUpRows(days) {
  let seed = 1;
  const vary = (ms) => {
    seed = (seed * 48271) % 2147483647;
    return Math.round(ms * (0.8 + (0.4 * seed) / 2147483647) * 1000) / 1000;
  };
  const rows = [];
  for (let day = 0; day < days; day++) {
    const daysAgo = days - 1 - day;
    const time = new Date(Date.UTC(2026, 2, 2 + day, 6)).toISOString();
    for (const [region, usualMs] of Object.entries(ROUND_TRIPS_MS)) {
      const roundTripMs = vary(usualMs) * (region === 'eu-west' && daysAgo > 3 && daysAgo < 7 ? 2.6 : 1);
      for (const { url, serverMs, trips, redirects = 0, nearness = 1 } of SITES) {
        for (const round of [1, 2, 3]) {
          const tripMs = roundTripMs * nearness;
          const phases = {
            redirectMs: redirects ? vary(tripMs * 3) : null,
            dnsMs: vary(12),
            connectMs: vary(tripMs),
            tlsMs: vary(tripMs + 4),
            waitMs: vary(tripMs + serverMs),
            downloadMs: vary(tripMs * trips),
          };
          const totalMs = Object.values(phases).reduce((sum, ms) => sum + ms, 0);
          const where = { time, url, region, node: `${region}-1`, round };
          const failure = failureOf(where, daysAgo);
          rows.push(row({ ...where, ...(failure ? { ok: false, ...failure } : { ...phases, totalMs, redirects }) }));
        }
      }
    }
  }
  return rows;
}

function failureOf({ url, region, round }, daysAgo) {
  const unanswered = { status: null, waitMs: null, totalMs: null };
  if (region === 'sa-east' && daysAgo === 8) return { ...unanswered, node: null, error: 'REGION_DOWN' };
  if (region === 'ap-south' && daysAgo < 2 && url.includes('search') && round === 2)
    return { ...unanswered, totalMs: 30_000, error: 'TIMEOUT', errorPhase: 'wait' };
  if (region === 'ap-east' && daysAgo === 0 && url.includes('checkout')) return { status: 503 };
}
