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
  /** Whether a whole answer came, with a final status below 400. */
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
  /** From the start to the first byte of the final answer. */
  ttfbMs: number | null;
  /** Of the body as it was sent, still compressed. */
  bytes: number | null;
  truncated: boolean | null;
  /** ISO 8601 in UTC. */
  certExpires: string | null;
  /** A code such as `TIMEOUT` or `ECONNREFUSED`. Null for an answer with any status. */
  error: string | null;
  errorPhase: Phase | null;
}

export interface MeasureOptions {
  /** One deadline for the whole sample, in milliseconds. Default 30,000. */
  timeout?: number | undefined;
  /** Default `GET`. */
  method?: string | undefined;
  /** Sent only to the URL's own origin. */
  headers?: Record<string, string | string[]> | undefined;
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
