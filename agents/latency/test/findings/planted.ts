import { COLUMNS } from '../../src/row.js';

export const TIMEOUT = { ok: false, status: null, waitMs: null, totalMs: 30_000, error: 'TIMEOUT', errorPhase: 'wait' };
export const DOWN = { ok: false, node: null, status: null, waitMs: null, totalMs: null, error: 'REGION_DOWN' };
const PHASES = ['redirectMs', 'dnsMs', 'connectMs', 'tlsMs', 'waitMs', 'downloadMs'];
const BLANK = Object.fromEntries(COLUMNS.map((column) => [column, null]));

export function row(fields = {}) {
  const usual = { time: '2026-03-01T06:00:00.000Z', url: 'https://example.com/', region: 'eu', node: 'n1', round: 1 };
  return { ...BLANK, ...usual, ok: true, status: 200, waitMs: fields.totalMs ?? 100, totalMs: 100, ...fields };
}

export const site = (name) => `https://${name}.example/`;
export const sites = (count) => Array.from({ length: count }, (_, index) => site(`s${index}`));

/**
 * A run a day, the last at 06:00 on 31 March 2026. `truth` gives each sample's phases or its failure, or null for
 * no sample. `noise` is the standard deviation of the logarithm of each day's level, and again of each sample.
 */
export function planted({ urls = sites(10), regions = ['ap', 'eu', 'us'], days = 1, noise = 0, seed = 1 }, truth) {
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const factor = () => Math.exp(noise * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()));
  const rows = [];
  for (let ago = days - 1; ago >= 0; ago--) {
    const time = new Date(Date.UTC(2026, 2, 31 - ago, 6)).toISOString();
    for (const region of regions) {
      for (const [index, url] of urls.entries()) {
        const level = factor();
        for (const round of [1, 2, 3]) {
          const fields = truth({ url, index, region, ago, round, random });
          if (fields === null) continue;
          const sample = row({ time, url, region, round, ...fields });
          if (sample.ok) stretch(sample, level * factor());
          rows.push(sample);
        }
      }
    }
  }
  return rows;
}

function stretch(sample, factor) {
  sample.totalMs = 0;
  for (const phase of PHASES.filter((name) => sample[name] !== null)) {
    sample[phase] = Math.round(sample[phase] * factor * 1000) / 1000;
    sample.totalMs += sample[phase];
  }
}
