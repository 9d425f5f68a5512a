/** Where a measurement failed. */
export type Phase = 'redirect' | 'dns' | 'connect' | 'tls' | 'wait' | 'download';

/**
 * One measurement of one URL. Times are milliseconds. The six phases do not overlap, and in a sample that did not
 * fail they add up to `totalMs`. A phase that did not happen, or did not finish, is null.
 */
export interface Sample {
  /** When it began, as ISO 8601 in UTC. */
  time: string;
  /** Without credentials. */
  url: string;
  /** Whether a whole answer came, with a final status below 400 or as `expectStatus` says, and any `expectText`. */
  ok: boolean;
  status: number | null;
  ip: string | null;
  finalUrl: string | null;
  redirects: number | null;
  redirectMs: number | null;
  dnsMs: number | null;
  connectMs: number | null;
  tlsMs: number | null;
  waitMs: number | null;
  downloadMs: number | null;
  /** From the start to the end, or to the failure. */
  totalMs: number | null;
  /** From the start to the first byte of the final answer. Early hints do not count. */
  ttfbMs: number | null;
  /** Of the body as it was sent, still compressed. */
  bytes: number | null;
  truncated: boolean | null;
  /** The earliest end among the certificates of the hosts on the way, as ISO 8601 in UTC. */
  certExpires: string | null;
  /** A code such as `TIMEOUT` or `ECONNREFUSED`. Null for a whole answer, unless another was expected. */
  error: string | null;
  errorPhase: Phase | null;
}

export interface MeasureOptions {
  /** One deadline for the whole sample, in milliseconds. Default 30,000. */
  timeout?: number | undefined;
  /** Default `GET`, or `POST` with `data`. */
  method?: string | undefined;
  /** Sent only to the URL's own origin, and on to the same host if that redirects from http to https. */
  headers?: Record<string, string | string[]> | undefined;
  /** The request's body, sent as it is. Its `Content-Type` is that of a form, unless `headers` has another. */
  data?: string | Uint8Array | undefined;
  /** The final statuses that count as success, such as `'200,3xx'` or `[200, 404]`. Default: any below 400. */
  expectStatus?: number | string | (number | string)[] | undefined;
  /** Text that the body must have within `maxBytes`, letter for letter. Of a list, it must have all. */
  expectText?: string | string[] | undefined;
  /** Addresses to use in place of DNS, each as `HOST:PORT:ADDRESS`, such as `example.com:443:10.0.0.5`. */
  resolve?: string | string[] | undefined;
  /** Use only IPv4, or only IPv6. */
  family?: 4 | 6 | undefined;
  /** Accept any certificate. */
  insecure?: boolean | undefined;
  /** Certificates to trust beside the usual ones, as PEM text. */
  ca?: string | undefined;
  /** Stop reading the body here, and mark the sample truncated. Default 10 MiB. */
  maxBytes?: number | undefined;
  /** Whether to follow redirects. Default true. */
  follow?: boolean | undefined;
  /** DNS servers to ask in place of the system's, such as `10.0.0.2` or `10.0.0.2:5353`. */
  dnsServers?: string[] | undefined;
  /** Rejects the measurement. */
  signal?: AbortSignal | undefined;
}
