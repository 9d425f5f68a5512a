// Uses private parts of Node: the list of active handles, and where a Worker and a TLS socket keep theirs.
import { MessagePort } from 'node:worker_threads';

/** The sockets, ports, servers and child processes that keep this thread's event loop alive. */
export function activeHandles(): object[] {
  // Its documented successor gives only the names of types.
  return (process as unknown as { _getActiveHandles(): object[] })._getActiveHandles();
}

/** A Worker's native handle and its ports, which it keeps under symbols. */
export function handlesOfWorker(worker: object): object[] {
  const parts = Object.getOwnPropertySymbols(worker).map((key) => Reflect.get(worker, key));
  return parts.filter((part) => part instanceof MessagePort || part?.constructor?.name === 'Worker');
}

/** The object that `activeHandles` lists for a stream: under TLS, the socket below it. */
export function handleOfStream(stream: object): object {
  return Reflect.get(stream, '_parent') ?? stream;
}
