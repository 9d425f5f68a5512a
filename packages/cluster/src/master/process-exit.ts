type ExitStep = (code: number) => (() => void) | undefined;

// Shared by all the jobs of a process, which has one exit.
const steps = new Set<ExitStep>();

/**
 * Runs a step as the process exits, after the program's own listeners, which may print or change the exit code. A
 * step begins its work and returns how to wait for it, so that the jobs of one process wait together. Returns how to
 * call it off.
 */
export function atProcessExit(step: ExitStep): () => void {
  if (steps.size === 0) process.on('exit', onExit).on('newListener', keepLast);
  steps.add(step);
  return () => {
    if (steps.delete(step) && steps.size === 0) process.off('exit', onExit).off('newListener', keepLast);
  };
}

function onExit(code: number): void {
  const waits = [...steps].map((step) => step(Number(process.exitCode ?? code)));
  for (const wait of waits) wait?.();
}

// Node tells of a listener before it adds it.
function keepLast(name: string | symbol, listener: unknown): void {
  if (name !== 'exit' || listener === onExit) return;
  queueMicrotask(() => steps.size > 0 && process.off('exit', onExit).on('exit', onExit));
}
