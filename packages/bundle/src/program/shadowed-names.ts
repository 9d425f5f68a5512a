const RENAMED =
  /(?:(?<!^|^export |^async |^export async )\b(?:class|function\*?)|^ +(?:const|let)) ([\w$]*?[^\W\d]|\$)(\d+)\b/gm;
// The compiler's own code may use these beside the user's.
const RESERVED = ['require', 'module', 'exports'];

/**
 * esbuild numbers a name that shadows another, so `const Box = class Box {}` would get the name `Box2`. Its own remedy
 * calls a helper, which the text of a function would then lack elsewhere. This takes the numbers off, and moves nothing.
 */
export function restoreShadowedNames(code: string, source: string): string {
  const written = new Set(source.match(/[\w$]+/g));
  const originals = new Map<string, string>();
  for (const [, stem = '', digits = ''] of code.matchAll(RENAMED)) {
    const cuts = [...digits].map((_, at) => stem + digits.slice(0, at));
    const original = cuts.findLast((name) => written.has(name) && !RESERVED.includes(name));
    if (original !== undefined && !written.has(stem + digits)) originals.set(stem + digits, original);
  }
  if (originals.size === 0) return code;
  return code.replace(/[\w$]+/g, (word) => originals.get(word)?.padEnd(word.length) ?? word);
}
