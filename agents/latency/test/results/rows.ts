import type { Row } from '../../src/row.js';

export function row(changes: Partial<Row> = {}): Row {
  return {
    time: '2026-03-02T06:00:00.000Z',
    url: 'https://a.test/',
    region: 'eu',
    node: 'n1',
    round: 1,
    ok: true,
    status: 200,
    ip: '127.0.0.1',
    finalUrl: 'https://a.test/',
    redirects: 0,
    redirectMs: null,
    dnsMs: 1.5,
    connectMs: 2,
    tlsMs: 3,
    waitMs: 4,
    downloadMs: 2,
    totalMs: 12.5,
    ttfbMs: 10.5,
    bytes: 1234,
    truncated: false,
    certExpires: '2027-01-01T00:00:00.000Z',
    error: null,
    errorPhase: null,
    ...changes,
  };
}

/** What the stored files hold. */
export const STORED_ROWS = [
  row({ time: '2026-03-01T23:59:59.000Z' }),
  row({ region: 'São Paulo', totalMs: 20.25 }),
  row({ totalMs: 10 }),
  row({ ok: false, status: null, totalMs: 30_000, certExpires: null, error: 'TIMEOUT', errorPhase: 'wait' }),
];
