import { packageNameOf } from './package-folder.js';

// Each quote is tried as an opening one, so an apostrophe in a comment cannot hide the strings after it. A string
// ends at its quote, or at a placeholder.
const QUOTED = /(['"`])(@?\w[\w./~-]{0,200})(?=(\$\{|\1\s*\+)|\1)/g;
const BARE = /@?\w[\w./~-]{0,200}/g;
// The build follows the imports that run. The others are only of types.
const STATIC_IMPORT = /\b(?:from|declare module|import)\s*(['"])[^'"\n]*\1|\bimport\((['"])[^'"\n]*\2\)/g;
const COMMENT_LINE = /^[ \t]*(?:\/\/|\/?\*(?!.*\*\/[ \t]*\S)|#(?=\s)).*/gm;
const COMPUTED_LOAD = /\b(?:import|require|require\.resolve|import\.meta\.resolve|createRequire\(.*?\))\(\s*[^\s'"`)]/;
// As in @babel/preset-env, eslint-plugin-react and prettier-plugin-toml, which their hosts know by the rest.
const PLUGIN_PREFIX = /^(@[^/]+\/)?(?:[\w-]+-)?(?:plugin|preset|config|transform)-/;

/** What the user's modules and settings say that may be the name of a package. */
export class Mentions {
  /** Whether a module loads something whose name it holds in a variable. */
  hasComputedLoad = false;
  readonly #names = new Set<string>();
  readonly #prefixes = new Set<string>();

  /** Notes the strings in one of the program's modules. */
  addModule(source: string): void {
    const text = withoutCommentLines(source).replace(STATIC_IMPORT, '');
    this.hasComputedLoad ||= COMPUTED_LOAD.test(text);
    for (const [, , string = '', goesOn] of text.matchAll(QUOTED)) {
      this.#add(string);
      if (goesOn !== undefined && /[-/]$/.test(string)) this.#prefixes.add(string);
    }
  }

  /** Notes the words in settings whose strings need no quotes, such as YAML. */
  addSettings(text: string): void {
    for (const [word] of withoutCommentLines(text).matchAll(BARE)) this.#add(word);
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  /** Whether a name that is put together, such as `pino-${kind}`, may come to this one. */
  hasStartOf(name: string): boolean {
    return [...this.#prefixes].some((prefix) => name.startsWith(prefix));
  }

  hasShortNameOf(plugin: string): boolean {
    return PLUGIN_PREFIX.test(plugin) && this.has(plugin.replace(PLUGIN_PREFIX, '$1'));
  }

  #add(specifier: string): void {
    const name = packageNameOf(specifier);
    if (name !== undefined) this.#names.add(name);
  }
}

/** A text without the lines that hold only a comment, where examples name packages that are never loaded. */
function withoutCommentLines(text: string): string {
  return text.replace(COMMENT_LINE, '');
}
