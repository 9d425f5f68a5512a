/** Closes what was started, last first. */
export interface Teardown {
  add(step: () => unknown): void;
  /** Runs every step once, even if one throws. */
  close(): Promise<void>;
}

/** Runs a start-up of several steps. If one fails, those before it are undone. */
export async function withTeardown<T>(start: (teardown: Teardown) => Promise<T>): Promise<T> {
  const steps: (() => unknown)[] = [];
  let closing: Promise<void> | undefined;
  async function runSteps(): Promise<void> {
    const step = steps.pop();
    if (step === undefined) return;
    try {
      await step();
    } finally {
      await runSteps();
    }
  }
  const teardown: Teardown = {
    add: (step) => steps.push(step),
    close() {
      closing ??= runSteps();
      return closing;
    },
  };
  try {
    return await start(teardown);
  } catch (error) {
    await teardown.close();
    throw error;
  }
}
