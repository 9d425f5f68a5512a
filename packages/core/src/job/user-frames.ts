// Our runtime, on this machine or on a node, and Node's internals.
const FOREIGN_FRAME =
  /^\s+at .*(\bdist[\\/](runtime|cli|cli-libraries|index|thread|child|agent|master|nats|import|loader|script|code-cache)(-code)?\.cjs:|node:internal\b|node:events|taskvisor:interop|\bdist[\\/]piscina[\\/]|\(<anonymous>\)|\(index \d+\))/;

/** The lines of an error's stack that are in the user's code. */
export function userFrames({ stack }: Error): string[] {
  return withoutForeignFrames(typeof stack === 'string' ? stack : '').match(/^\s+at .*$/gm) ?? [];
}

/** A stack, or what `inspect` makes of an error, with only the user's own frames. */
export function withoutForeignFrames(text: string): string {
  const kept: string[] = [];
  for (const line of text.split('\n')) {
    const isForeign = FOREIGN_FRAME.test(line) || /^\s+\.\.\. \d+ lines matching cause stack trace/.test(line);
    if (!isForeign) kept.push(line);
    // `inspect` opens an error's fields at the end of its last frame.
    else if (kept.length > 0) kept[kept.length - 1] += /( \{|,)$/.exec(line)?.[0] ?? '';
  }
  return kept.join('\n');
}
