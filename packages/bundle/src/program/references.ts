import { FREE, type SourceModule } from './source-module.js';

/** A way in which a module names another file by a literal. */
export interface Reference {
  readonly specifier: string;
  readonly way: 'import' | 'require';
  /** `static` must be there for the module to load. `lazy` may be loaded, and `named` is only resolved. */
  readonly use: 'static' | 'lazy' | 'named';
}

/** An `import()` or `require()` whose argument is an expression. */
export interface ComputedLoad {
  readonly argument: string;
  readonly way: 'import' | 'require';
}

const CREATE_REQUIRE = String.raw`createRequire\d*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)`;
const NAMED_REQUIRE = /([\w$]+) = (?:[\w$]+\.|\(0, [\w$]+\.)?createRequire\d*\)?\(/g;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;

/** All that a module loads or resolves. */
export function findReferences({ syntax, outline }: SourceModule): { literal: Reference[]; computed: ComputedLoad[] } {
  const literal = syntax.sites.map(
    ({ specifier, isDynamic }): Reference => ({ specifier, way: 'import', use: isDynamic ? 'lazy' : 'static' }),
  );
  const computed = syntax.computed.map((argument): ComputedLoad => ({ argument, way: 'import' }));
  // An import that is hidden from compilers.
  if (/\b(eval|Function)\([^\n]*\bimport\(/.test(outline)) computed.push({ argument: '', way: 'import' });

  const named = [...outline.matchAll(NAMED_REQUIRE)].map(([, name = '']) => name.replaceAll('$', '\\$'));
  const requires = [`${FREE}require`, `${FREE}module\\.require`, CREATE_REQUIRE, ...named].join('|');
  const calls = new RegExp(`(?<![\\w$])(?:(?:${requires})(\\.resolve)?|(import\\.meta\\.resolve))\\(\\s*`, 'g');
  for (const call of outline.matchAll(calls)) {
    const way = call[2] ? 'import' : 'require';
    const isNamed = (call[1] ?? call[2]) !== undefined;
    const argument = firstArgument(outline, call.index + call[0].length);
    const specifier = stringIn(argument);
    if (specifier !== undefined) literal.push({ specifier, way, use: isNamed ? 'named' : 'lazy' });
    else computed.push({ argument, way });
  }
  return { literal, computed };
}

/** The relative paths that a module builds from its own place, as for `new Worker` and `fork`. */
export function findOwnPaths({ outline }: SourceModule): string[] {
  const folder = String.raw`(?:(?:${FREE})?__dirname\d*|import\.meta\.dirname)`;
  const forms = [
    String.raw`new URL\(\s*(${STRING}),\s*import\.meta\.url`,
    String.raw`${folder}((?:,\s*${STRING})+)\s*\)`,
    String.raw`${folder} \+ (${STRING})`,
    String.raw`\$\{${folder}\}([^$\`]+)\``,
  ];
  return [...outline.matchAll(new RegExp(forms.join('|'), 'g'))].map(([, url, joined, added, templated]) => {
    const parts = (url ?? joined ?? added)?.match(new RegExp(STRING, 'g'))?.map(stringIn);
    return `./${parts?.join('/') ?? templated}`;
  });
}

/** Every string in an outline. */
export function stringsIn(outline: string): string[] {
  return (outline.match(new RegExp(STRING, 'g')) ?? []).flatMap((text) => stringIn(text) ?? []);
}

function stringIn(expression: string): string | undefined {
  const plain = /^(["'`])((?:(?!\1|\$\{)[^\\])*)\1$/.exec(expression)?.[2];
  if (plain !== undefined || !new RegExp(`^${STRING}$`).test(expression)) return plain;
  try {
    return JSON.parse(expression.replace(/\\x/g, '\\u00'));
  } catch {
    return undefined;
  }
}

function firstArgument(code: string, start: number): string {
  let depth = 0;
  const rest = code.slice(start, start + 1000);
  for (const { 0: token, index } of rest.matchAll(new RegExp(`${STRING}|[(),]`, 'g'))) {
    if (depth === 0 && (token === ')' || token === ',')) return rest.slice(0, index).trim();
    if (token === '(') depth += 1;
    if (token === ')') depth -= 1;
  }
  return rest;
}
