// A made-up history for the benchmark of result files: one run a day, up to yesterday.
export const ROUNDS = 3;
const URLS = 200;
const REGIONS = ['eu-west', 'us-east', 'ap-south'];
const DAY_MS = 86_400_000;
export const SAMPLES_A_DAY = URLS * REGIONS.length * ROUNDS;

export function urlsAt(origin: string): string[] {
  return Array.from({ length: URLS }, (_, at) => `${origin}/shop-${at % 20}/products/item-${at}`);
}

export function* historyOf(origin: string, days: number): Iterable<object> {
  let seed = 1;
  const random = (): number => {
    seed = (seed * 48_271) % 0x7fffffff;
    return seed / 0x7fffffff;
  };
  const urls = urlsAt(origin);
  const todayMs = Date.now() - (Date.now() % DAY_MS);
  for (let day = days; day > 0; day--) {
    let timeMs = todayMs - day * DAY_MS + DAY_MS / 4;
    for (const region of REGIONS) {
      for (let round = 1; round <= ROUNDS; round++) {
        for (const [at, url] of urls.entries()) {
          timeMs += Math.ceil(random() * 100);
          const place = { time: new Date(timeMs).toISOString(), url, region, node: `${region}-1`, round };
          yield { ...place, ip: `192.0.2.${at}`, finalUrl: url, ...outcome(random, todayMs + 60 * DAY_MS) };
        }
      }
    }
  }
}

function outcome(random: () => number, certExpiresMs: number): object {
  const micros = (aboutMs: number): number => Math.round(aboutMs * (0.5 + random()) * 1000);
  const [dns, connect, tls, wait, download] = [micros(10), micros(30), micros(50), micros(150), micros(40)];
  const ok = random() > 0.01;
  return {
    ok,
    status: ok ? 200 : null,
    redirects: 0,
    redirectMs: 0,
    dnsMs: dns / 1000,
    connectMs: connect / 1000,
    tlsMs: tls / 1000,
    waitMs: ok ? wait / 1000 : null,
    downloadMs: ok ? download / 1000 : null,
    totalMs: ok ? (dns + connect + tls + wait + download) / 1000 : 30_000,
    ttfbMs: ok ? (dns + connect + tls + wait) / 1000 : null,
    bytes: ok ? 20_000 + Math.round(random() * 5000) : null,
    truncated: false,
    certExpires: new Date(certExpiresMs).toISOString(),
    error: ok ? null : 'TIMEOUT',
    errorPhase: ok ? null : 'wait',
  };
}
