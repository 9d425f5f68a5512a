import { once } from 'node:events';
import { chmod, lstat, rm } from 'node:fs/promises';
import { type AddressInfo, connect, type Server } from 'node:net';
import { isMainThread } from 'node:worker_threads';
import { VisorError } from '@taskvisor/base';
import { type Address, formatAddress } from './address.js';

// With Node's default of 511, the rest of a burst of connections waits for seconds, or on a Unix socket fails.
const BACKLOG = 4096;

/** Makes the server listen, and gives the address with the port that it got. */
export async function bind(server: Server, address: Address): Promise<Address> {
  try {
    if ('path' in address) {
      await bindPath(server, address.path);
      return address;
    }
    await once(server.listen({ ...address, backlog: BACKLOG }), 'listening');
    return { host: address.host, port: (server.address() as AddressInfo).port };
  } catch (cause) {
    server.close();
    if (cause instanceof VisorError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    const text = formatAddress(address);
    if (code === 'EADDRINUSE') {
      throw new VisorError('ADDRESS_IN_USE', `${text} is in use. Stop what listens there, or pick another.`, { cause });
    }
    const remedy = 'path' in address ? 'its folder exists and is writable' : 'it is an address of this machine';
    throw new VisorError('LISTEN_FAILED', `Cannot listen on ${text} (${message}). Check that ${remedy}.`, { cause });
  }
}

async function bindPath(server: Server, path: string): Promise<void> {
  const found = await lstat(path).catch(() => undefined);
  if (found && !found.isSocket()) {
    throw new VisorError('ADDRESS_IN_USE', `${path} exists and is not a socket. Remove it, or pick another path.`);
  }
  if (found && (await isStale(path))) await rm(path, { force: true });
  // Nobody else may connect before the chmod. Only the main thread can set the mask.
  const mask = isMainThread ? process.umask(0o077) : undefined;
  try {
    server.listen({ path, backlog: BACKLOG, exclusive: true });
  } finally {
    if (mask !== undefined) process.umask(mask);
  }
  await once(server, 'listening');
  await chmod(path, 0o600);
}

async function isStale(path: string): Promise<boolean> {
  const probe = connect({ path });
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
  } finally {
    probe.destroy();
  }
}
