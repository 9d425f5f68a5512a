import Module from 'node:module';
import { log } from '@taskvisor/base';
import { packageNameOf, readLeftBehind } from '@taskvisor/bundle';
import type { AgentSetup } from '@taskvisor/control';

type Site = Pick<AgentSetup, 'node' | 'root'>;

const ABOUT_LOADING = /\b(find|found|install(ed)?|resolved?|load(ed)?|missing|determine|require[ds]?|import)\b/i;
const WORD = /(?<![\w@./\\-])@?\w[\w./-]*(?<!\.)/g;
// A plain word, such as "debug", counts only where a message calls it a package.
const CALLED_PACKAGE = [
  /(?<=\b(?:module|package|plugin|preset|driver|dependency|install|target for):? ['"`]?)[a-z]+\b(?![.-]\w)/gi,
  /(?<![\w./-])[a-z]+(?=['"`]? (?:module|package|plugin|driver)\b)/gi,
];

// What `require` has failed to find since the last error that was explained.
const missed = new Set<string>();

/**
 * Warns when `require` misses a package that the master has. A library may catch that, and then go on without the
 * package, or throw an error that does not name it.
 */
export function watchMissingPackages(site: Site): void {
  const loader = Module as unknown as { _resolveFilename(specifier: string, ...rest: unknown[]): string };
  const resolveFilename = loader._resolveFilename;
  const warned = new Set<string>();
  let unshipped: ReadonlySet<string> | undefined;
  loader._resolveFilename = function (specifier, ...rest) {
    try {
      return resolveFilename.call(this, specifier, ...rest);
    } catch (error) {
      unshipped ??= new Set(readLeftBehind(site.root).packages);
      const name = typeof specifier === 'string' ? packageNameOf(specifier) : undefined;
      if (name !== undefined && unshipped.has(name)) {
        missed.add(name);
        if (!warned.has(name)) log.warn(remedy([name], site.node));
        warned.add(name);
      }
      throw error;
    }
  };
}

/** The remedy for an error that comes from a package which only the master has, in whatever words. */
export function missingPackageHint(message: string, { node, root }: Site): string | undefined {
  const names = new Set(missed);
  missed.clear();
  if (ABOUT_LOADING.test(message)) {
    const unshipped = new Set(readLeftBehind(root).packages);
    const words = (message.match(WORD) ?? []).filter((word) => !/^[a-z]+$/.test(word));
    const called = CALLED_PACKAGE.flatMap((pattern) => message.match(pattern) ?? []);
    for (const name of [...words, ...called].map(packageNameOf)) if (name && unshipped.has(name)) names.add(name);
  }
  return names.size === 0 ? undefined : remedy([...names], node);
}

function remedy(names: string[], node: string): string {
  const flags = names.map((name) => `--package ${name}`).join(' ');
  return (
    `The master has ${names.join(' and ')}, which did not travel to node ${node}: ` +
    `pass ${flags}, or use the option "packages".`
  );
}
