import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

// Biome formats every import alike, so patterns find them. Those inside a string do not begin a line of a source file.
const STATEMENT = /^(import|export) (?:type )?(?:\{([^}]*)\}|[^'\n]*?)(?: from )?'([^'\n]+)';$/gm;
const CALL = /(?:\{([^{}]*)\} = await |[^.\w'`])(?:import|require)\(\s*'((?:\.|@taskvisor\/)[^']*)'/g;

/** Every source file under `root`, by its path, with what it imports: `{ specifier, names, isExport, file? }`. */
export function readImports(root) {
  const files = ['packages', 'agents']
    .filter((group) => existsSync(join(root, group)))
    .flatMap((group) => readdirSync(join(root, group)).map((name) => `${group}/${name}`))
    .flatMap((folder) => [`${folder}/src`, `${folder}/page`])
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => /\.tsx?$/.test(file));
  const known = new Set(files);
  const importsOf = (file) => {
    const text = readFileSync(join(root, file), 'utf8');
    const found = [
      ...[...text.matchAll(STATEMENT)].map(([, word, names, specifier]) => [names, specifier, word === 'export']),
      ...[...text.matchAll(CALL)].map(([, names, specifier]) => [names, specifier, false]),
    ];
    return found.map(([names = '', specifier, isExport]) => ({
      specifier,
      names: names.match(/\w+(?=(?: as \w+)?\s*(?:,|$))(?<! as \w+)/g) ?? [],
      isExport,
      file: candidates(file, specifier).find((path) => known.has(path)),
    }));
  };
  return new Map(files.map((file) => [file, importsOf(file)]));
}

function candidates(importer, specifier) {
  if (specifier.startsWith('.')) {
    const stem = posix.join(posix.dirname(importer), specifier).replace(/\.js$/, '');
    return [`${stem}.ts`, `${stem}.tsx`];
  }
  const [, name, module = 'index'] = /^@taskvisor\/([^/]+)(?:\/(.+))?$/.exec(specifier) ?? [];
  return name === undefined ? [] : ['packages', 'agents'].map((group) => `${group}/${name}/src/${module}.ts`);
}
