import { expect, test } from 'vitest';
import { causeOf } from '../../src/findings/causes.js';
import { cellsOf } from '../../src/findings/cells.js';
import { compareRegions } from '../../src/findings/regions.js';
import { DOWN, planted, row, site, sites, TIMEOUT } from './planted.js';
import { told } from './told.js';

test('the slowest is the worst URL from its worst region, with the phase that makes it so', () => {
  // Six other URLs are slower from two regions of the three.
  const rows = planted({}, ({ index, region }) =>
    index === 9 ? { waitMs: 500, downloadMs: region === 'ap' ? 1400 : 0 } : { waitMs: index < 6 ? 700 - index : 100 },
  );
  expect(told(rows).Slowest).toEqual([
    's9 is the slowest: 1,900 ms from ap. Of that, 1,400 ms goes on the download. From eu and us it takes 500 ms, and the difference lies mostly in the download.',
    'Next are s0 (700 ms) and s1 (699 ms).',
    'No region is clearly slower than the others overall.',
  ]);
});

test('the longest phase and the phase that differs are told apart, and one wild sample decides neither', () => {
  const rows = planted({ urls: sites(1) }, ({ region, round }) => ({
    dnsMs: round === 1 ? 5000 : 0,
    tlsMs: region === 'us' ? 420 : 20,
    waitMs: 900,
  }));
  expect(told(rows).Slowest[0]).toBe(
    's0 takes 1,320 ms from us. Of that, 900 ms goes on waiting for the server. From ap and eu it takes 920 ms, and the difference lies mostly in the TLS handshake.',
  );
});

test('a region whose slow URLs time out is compared on the URLs that all answered', () => {
  const rows = planted({}, ({ index, region }) => {
    if (index >= 5) return region === 'ap' ? TIMEOUT : { waitMs: 2000 };
    return { connectMs: { ap: 200, eu: 50, us: 20 }[region], waitMs: 80 };
  });
  expect(told(rows).Slowest.slice(2)).toEqual([
    'Of the regions, ap is the slowest on the 5 URLs that all of them answered: typically 280 ms, against 100 ms from us. The difference lies mostly in connecting.',
    'These times leave out the samples that timed out.',
  ]);
});

test('regions with no URL in common are not compared, and a region that reaches nothing is suspected', () => {
  const apart = planted({ urls: sites(3) }, ({ index, region }) =>
    region === ['ap', 'eu', 'us'][index] ? TIMEOUT : {},
  );
  expect(told(apart).Slowest).toContain('The regions cannot be compared, since no URL answered from all of them.');
  const cutOff = planted({}, ({ region }) => (region === 'eu' ? TIMEOUT : {}));
  expect(told(cutOff).Failing[0]).toContain(
    'No URL at all answered from eu, so the fault may be in the network there.',
  );
});

test('a few milliseconds on very quick URLs do not set the typical times of regions far apart', () => {
  const rows = planted({ urls: sites(4) }, ({ index, region }) => ({
    waitMs: [700, 300][index] ?? (region === 'ap' ? 8 : 2),
  }));
  const times = compareRegions(cellsOf(rows)).times.map(({ typicalMs }) => Math.round(typicalMs));
  expect(times).toEqual([122, 113, 113]);
});

test('equal times have no slowest', () => {
  expect(told(planted({}, ({ region }) => ({ waitMs: region === 'ap' ? 29.4 : 29 }))).Slowest).toEqual([
    'No URL stands out: each takes 29 ms.',
    'No region is clearly slower than the others overall.',
  ]);
});

test.each([10, 50])('noise makes no region the slowest on %i URLs, and hides none that is', (count) => {
  for (let seed = 1; seed <= 5; seed++) {
    const run = (apMs) =>
      told(
        planted({ urls: sites(count), noise: 0.1, seed }, ({ region }) => ({ waitMs: region === 'ap' ? apMs : 100 })),
      );
    expect(run(100).Slowest.at(-1)).toBe('No region is clearly slower than the others overall.');
    expect(run(200).Slowest.at(-1)).toContain('ap is the slowest');
  }
});

test('a body that was cut short is said to be, and is not compared with a whole one', () => {
  const rows = planted({ urls: sites(2) }, ({ index, region }) =>
    index === 0 ? { downloadMs: region === 'ap' ? 900 : 200, truncated: region === 'ap' } : {},
  );
  const [slowest, , regions] = told(rows).Slowest;
  expect(slowest).toMatch(/Its body was cut short at the size limit, so all of it would take longer\.$/);
  expect(regions).toMatch(/^No region is clearly slower .* on the 1 URL/);
});

test('each failure is told with its own URL, regions and cause', () => {
  const regions = ['ap', 'eu', 'us'];
  const rows = planted({ urls: sites(12) }, ({ index, region, round }) => {
    if (index === 10) return { ...TIMEOUT, error: 'DEPTH_ZERO_SELF_SIGNED_CERT', errorPhase: 'tls' };
    if (index === 11 || region !== regions[index % 3]) return {};
    if (index < 5) return TIMEOUT;
    return index < 9 || round === 1 ? { ok: false, status: 500 } : {};
  });
  expect(told(rows).Failing).toEqual([
    '11 of 12 URLs failed, in 37 of 108 samples.',
    'Timed out while waiting for the server (TIMEOUT):',
    ...['s0 from ap', 's1 from eu', 's2 from us', 's3 from ap', 's4 from eu'].map((at) => `${at} (3 of 3 samples)`),
    'The server had an error (HTTP 500):',
    ...['s5 from us', 's6 from ap', 's7 from eu', 's8 from us'].map((at) => `${at} (3 of 3 samples)`),
    's9 from ap (1 of 3 samples)',
    'The certificate is self-signed, so it is not trusted (DEPTH_ZERO_SELF_SIGNED_CERT):',
    's10 from all 3 regions (9 of 9 samples)',
  ]);
});

test.each([
  ['ENOTFOUND', 'dns', null, 'the name was not found in DNS'],
  ['ECONNREFUSED', 'dns', null, 'the DNS server could not look up the name'],
  ['ECONNREFUSED', 'connect', null, 'the server refused the connection'],
  ['ECONNRESET', 'download', 200, 'the connection was cut during the download'],
  ['HPE_INVALID_CONSTANT', 'wait', null, 'the answer is not valid HTTP'],
  ['UNEXPECTED_STATUS', 'wait', 204, 'the status was 204, not the one expected'],
  ['TEXT_MISSING', 'download', 200, 'the answer lacks the expected text'],
  ['EUNHEARD_OF', 'tls', null, 'the request failed in the TLS handshake'],
  [null, null, 418, 'the server rejected the request'],
])('%s in %s with status %s is told as "%s"', (error, errorPhase, status, words) => {
  expect(causeOf({ error, errorPhase, status }).words).toBe(words);
});

test('a region that did not measure is named, and no site fails for it', () => {
  const rows = planted({}, ({ region, round }) => {
    if (region === 'eu' && round === 3) return { ...DOWN, error: 'AGENT_DIED' };
    return region === 'ap' ? DOWN : {};
  });
  expect(told(rows)).toMatchObject({
    Failing: ['Nothing failed, in 50 samples.'],
    'Not measured': [
      'ap measured nothing, because it had no live node.',
      'eu missed 10 of its 30 samples, because the measuring itself failed there (AGENT_DIED). This says nothing of the sites, and counts as no failure.',
    ],
  });
  expect(told(planted({}, () => DOWN)).Failing).toEqual(['No sample was taken.']);
});

test('a region that only earlier runs have is named, for a month', () => {
  const goneFor = (days) =>
    told(planted({ urls: sites(1), days: 40 }, ({ region, ago }) => (region === 'ap' && ago < days ? null : {})));
  expect(goneFor(2)['Not measured'][0]).toMatch(/^ap took no part in this run\. It last measured on 29 Mar 2026\./);
  expect(goneFor(31)['Not measured']).toBeUndefined();
});

test('certificates that end soon are told once each, the first first', () => {
  const ending = (url, day, fields) => row({ url, certExpires: `2026-${day}T12:00:00.000Z`, ...fields });
  const rows = [
    ending(site('far'), '09-01'),
    ending(site('shop'), '03-21'),
    ending(`${site('shop')}cart`, '03-21'),
    ending(site('to-shop'), '03-21', { finalUrl: site('shop') }),
    ending(site('old'), '03-03', { finalUrl: site('far') }),
    ending(site('cdn'), '03-10', { region: 'us' }),
    ending(site('cdn'), '09-01'),
    ending(site('gone'), '02-20', { ...TIMEOUT, error: 'CERT_HAS_EXPIRED', errorPhase: 'tls' }),
  ];
  expect(told(rows).Certificates).toEqual([
    'The certificate of gone.example ended on 20 Feb 2026.',
    'A certificate on the way from old.example to far.example ends in 2 days, on 3 Mar 2026.',
    'The certificate of cdn.example, as seen from us, ends in 9 days, on 10 Mar 2026.',
    'The certificate of shop.example ends in 20 days, on 21 Mar 2026.',
  ]);
  expect(told(rows.slice(0, 1)).Certificates).toEqual(['None ends within 30 days. The first ends on 1 Sep 2026.']);
});
