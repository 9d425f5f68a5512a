const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Listens for an abort, and returns how to stop. A thousand calls may share a signal without Node's warning of a leak. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  let waiting = listeners.get(signal);
  if (waiting === undefined) {
    waiting = new Set();
    listeners.set(signal, waiting);
    signal.addEventListener('abort', callListeners, { once: true });
  }
  waiting.add(listener);
  return () => {
    if (!waiting.delete(listener) || waiting.size > 0) return;
    listeners.delete(signal);
    signal.removeEventListener('abort', callListeners);
  };
}

function callListeners(this: AbortSignal): void {
  for (const listener of [...(listeners.get(this) ?? [])]) listener();
}
