const MAX_CAUSES = 8;

// A program may throw one error many times, and it must get its hint only once.
const explained = new WeakSet<Error>();

/** Adds to an error, and to each of its causes, the remedy that `hintFor` has for it. */
export function addHints(error: Error, hintFor: (error: NodeJS.ErrnoException) => string | undefined): void {
  let current: unknown = error;
  for (let depth = 0; depth < MAX_CAUSES && current instanceof Error; depth++, current = current.cause) {
    const hint = explained.has(current) ? undefined : hintFor(current);
    if (hint === undefined) continue;
    explained.add(current);
    const { message, stack } = current;
    const whole = `${message.replace(/\.$/, '')}. ${hint}`;
    // Unlike an assignment, this leaves a frozen error as it is.
    Reflect.set(current, 'message', whole);
    Reflect.set(
      current,
      'stack',
      stack?.replace(message, () => whole),
    );
  }
}
