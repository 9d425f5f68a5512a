import { connect, type Socket } from 'node:net';

// From RFC 8305.
const HEAD_START_MS = 250;

/**
 * Connects to whichever address answers first. Each gets a head start on the next, and is not given up when that
 * is over, as it would be by Node's own fallback. The signal ends the attempts; the winner is the caller's to close.
 */
export function connectToAny(
  addresses: string[],
  port: number,
  signal: AbortSignal,
): Promise<{ socket: Socket; ip: string }> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const untried = [...addresses];
    const attempts = new Set<Socket>();
    let firstError: Error | undefined;
    let timer: NodeJS.Timeout | undefined;

    const stop = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      for (const attempt of attempts) attempt.destroy();
    };
    const giveUp = (): void => {
      stop();
      reject(firstError ?? signal.reason);
    };
    const tryNext = (): void => {
      clearTimeout(timer);
      const ip = untried.shift();
      if (ip === undefined) {
        if (attempts.size === 0) giveUp();
        return;
      }
      const socket = connect({ host: ip, port, noDelay: true });
      attempts.add(socket);
      socket.on('connect', () => {
        attempts.delete(socket);
        stop();
        resolve({ socket, ip });
      });
      socket.on('error', (error) => {
        if (!attempts.delete(socket) || signal.aborted) return;
        firstError ??= error;
        tryNext();
      });
      if (untried.length > 0) timer = setTimeout(tryNext, HEAD_START_MS);
    };

    signal.addEventListener('abort', giveUp);
    tryNext();
  });
}
