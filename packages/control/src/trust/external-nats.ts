import { readFileSync, statSync } from 'node:fs';
import { VisorError } from '@taskvisor/base';
import { formatAddress, parseAddress } from './address.js';

const NATS_PORT = 4222;
const MAX_CREDS_BYTES = 8 * 1024;

/** How to log in to a NATS that Taskvisor does not run. */
export interface NatsLogin {
  /** Refuse a server without TLS. */
  tls?: boolean;
  user?: string;
  pass?: string;
  token?: string;
  jwt?: string;
  seed?: string;
}

export interface ExternalNats {
  /** Each is `HOST:PORT`. */
  servers: string[];
  login: NatsLogin;
}

/** Reads the URLs of `--nats`. No error repeats them, since they may hold a password. */
export function parseNatsUrls(text: string): ExternalNats {
  const login: NatsLogin = {};
  const servers = text.split(',').map((part) => {
    try {
      const url = new URL(part.includes('://') ? part.trim() : `nats://${part.trim()}`);
      const address = parseAddress(url.host);
      if (address === undefined || !/^(nats|tls):\/?$/.test(url.protocol + url.pathname + url.search + url.hash)) {
        throw new TypeError('Not a NATS URL.');
      }
      const [user, pass] = [decodeURIComponent(url.username), decodeURIComponent(url.password)];
      if (url.protocol === 'tls:') login.tls = true;
      if (user !== '') Object.assign(login, pass === '' ? { token: user } : { user, pass });
      return formatAddress(address.host, address.port ?? NATS_PORT);
    } catch {
      throw new VisorError(
        'BAD_FLAG',
        '--nats takes URLs like nats://HOST:4222 or tls://USER:PASSWORD@HOST:4222, with commas between them.',
      );
    }
  });
  return { servers, login };
}

/** Reads the file of `--creds`: a user's JWT and seed, as `nsc` writes them, or an NKey seed alone. */
export function readNatsCreds(path: string): Pick<NatsLogin, 'jwt' | 'seed'> {
  let text: string;
  try {
    text = statSync(path).size > MAX_CREDS_BYTES ? '' : readFileSync(path, 'utf8');
  } catch (error) {
    throw new VisorError('BAD_CREDS', `Cannot read the file of --creds (${(error as NodeJS.ErrnoException).code}).`);
  }
  const words = text.split(/\s+/);
  const seed = words.find((word) => /^SU[A-Z2-7]{56}$/.test(word));
  if (seed === undefined) {
    throw new VisorError('BAD_CREDS', `${path} holds no user seed. --creds takes a NATS .creds file or an NKey seed.`);
  }
  return { jwt: words.find((word) => /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/.test(word)), seed };
}
