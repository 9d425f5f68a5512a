import { on } from 'node:events';
import type { Socket } from 'node:net';
import { bodyReader } from './body.js';
import { systemFailure } from './failure.js';
import { type FinalHead, HeadReader } from './head.js';
import type { Hop } from './hop.js';

// What a browser would be sent is what is worth timing, so the body may come compressed.
const USUAL_HEADERS = {
  'User-Agent': 'Mozilla/5.0 (compatible; taskvisor-latency)',
  Accept: '*/*',
  'Accept-Encoding': 'gzip, deflate, br',
  Connection: 'close',
};
const METHODS_WITHOUT_BODY = new Set(['GET', 'HEAD', 'DELETE', 'OPTIONS', 'TRACE']);

/** One request and its answer, on a connection of their own. */
export class Exchange {
  readonly #socket: Socket;
  readonly #hop: Hop;
  readonly #arrivals: AsyncIterator<Buffer[]>;

  constructor(socket: Socket, hop: Hop) {
    this.#socket = socket;
    this.#hop = hop;
    this.#arrivals = on(socket, 'data', { close: ['end', 'close'] });
  }

  /** Sends the request, and waits for the head of the final answer. */
  async ask(cookie: string): Promise<FinalHead> {
    this.#socket.cork();
    this.#socket.write(requestHead(this.#hop, cookie), 'latin1');
    if (this.#hop.body !== undefined) this.#socket.write(this.#hop.body);
    this.#socket.uncork();

    const reader = new HeadReader();
    for (let bytes = await this.#read(); bytes !== undefined; bytes = await this.#read()) {
      const answer = reader.push(bytes, performance.now());
      if (answer) return answer;
    }
    // Browsers take a head that lacks its end only over plain HTTP.
    const answer = this.#hop.url.protocol === 'http:' && reader.end();
    if (!answer) throw systemFailure('ECONNRESET');
    return answer;
  }

  /** Hands on the body as it was sent, up to `maxBytes`. Says whether there was more. */
  async download({ head, rest }: FinalHead, maxBytes: number, onPart: (part: Buffer) => void): Promise<boolean> {
    const reader = bodyReader(head, this.#hop.method);
    let roomBytes = maxBytes;
    for (let bytes: Buffer | undefined = rest; bytes !== undefined; bytes = await this.#read()) {
      const parts: Buffer[] = [];
      const isWhole = reader.push(bytes, (part) => parts.push(part));
      // One for each read, so that a body in tiny chunks is not kept as millions of objects.
      const part = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
      onPart(part.subarray(0, roomBytes));
      roomBytes -= part.length;
      if (isWhole || roomBytes < 0) return roomBytes < 0;
    }
    if (!reader.endsAtClose) throw systemFailure('ECONNRESET');
    return false;
  }

  /** Reads no more. The socket is the caller's to close. */
  stop(): void {
    this.#arrivals.return?.();
    this.#socket.pause();
  }

  async #read(): Promise<Buffer | undefined> {
    return (await this.#arrivals.next()).value?.[0];
  }
}

function requestHead({ url, method, headers, body }: Hop, cookie: string): string {
  const fields = new Map<string, string[]>();
  for (const [name, usual] of Object.entries({ Host: url.host, ...USUAL_HEADERS })) {
    fields.set(name, headers.get(name.toLowerCase()) ?? [usual]);
  }
  const written = [...fields.keys(), 'Cookie', 'Content-Length', 'Transfer-Encoding'].map((name) => name.toLowerCase());
  for (const [name, values] of headers) if (!written.includes(name)) fields.set(name, values);
  if (cookie !== '') fields.set('Cookie', [cookie]);
  if (body !== undefined || headers.has('content-length') || !METHODS_WITHOUT_BODY.has(method)) {
    fields.set('Content-Length', [String(body?.length ?? 0)]);
  }
  // `url.search` is empty for a lone "?", which a server can tell from none.
  const target = url.href.slice(url.origin.length).replace(/#.*/, '');
  const lines = [...fields].flatMap(([name, values]) => values.map((value) => `${name}: ${value}\r\n`));
  return `${method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`;
}
