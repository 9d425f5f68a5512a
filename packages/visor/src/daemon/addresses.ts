import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { VisorError } from '@taskvisor/base';
import { parseAddress } from '@taskvisor/control';

/** Whether a bind address means every address of the machine. */
export function isWildcard(bind: string): boolean {
  return /^[0.:]+$/.test(bind);
}

/** Where this machine dials something that it bound. */
export function localHost(bind: string): string {
  if (!isWildcard(bind)) return bind;
  return bind.includes(':') ? '::1' : '127.0.0.1';
}

/** The first address that other machines might reach, IPv4 before IPv6. */
export function outwardHost(bind: string, interfaces = networkInterfaces()): string {
  const usable = Object.values(interfaces)
    .flatMap((entries) => entries ?? [])
    .filter(({ internal, address }) => !internal && !/^(169\.254\.|fe80:)/i.test(address));
  const chosen = usable.find(({ family }) => family === 'IPv4') ?? (bind.includes(':') ? usable[0] : undefined);
  return chosen?.address ?? localHost(bind);
}

/** The address from which this machine reaches a server. Connecting a UDP socket picks a route and sends nothing. */
export async function hostFacing(servers: string[], bind: string): Promise<string> {
  const { host = '', port = 0 } = parseAddress(servers[0] ?? '') ?? {};
  const target = await lookup(host, { family: bind.includes(':') ? 0 : 4 }).catch(() => undefined);
  if (target === undefined) return outwardHost(bind);
  const socket = createSocket(target.family === 6 ? 'udp6' : 'udp4');
  try {
    socket.connect(port, target.address);
    await once(socket, 'connect');
    return socket.address().address;
  } catch {
    return outwardHost(bind);
  } finally {
    socket.close();
  }
}

/** Fails, naming the flag to change, unless this process could listen there. */
export async function checkPortFree(bind: string, port: number, flag: string): Promise<void> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, bind), 'listening');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new VisorError('PORT_IN_USE', `Port ${port} is in use on ${bind}. Choose another with ${flag}.`, { cause });
    }
    const message =
      code === 'EACCES'
        ? `This user may not listen on port ${port}. Choose one above 1023 with ${flag}.`
        : `Cannot listen on ${bind} (${code}). Give --bind an address of this machine.`;
    throw new VisorError('CANNOT_LISTEN', message, { cause });
  }
  await once(server.close(), 'close');
}
