// Checks the source against layout.mjs. An argument names another tree to check.
import { isBuiltin } from 'node:module';
import { FACADE, LAYERS, PACKAGES, PURE } from './layout.mjs';
import { readImports } from './steps/imports.mjs';
import { root } from './steps/project.mjs';

const imports = readImports(process.argv[2] ?? root);
const problems = [];
for (const [file, list] of imports) {
  const from = placeOf(file);
  if (!from.isAgent && !(from.name in PACKAGES)) problems.push(`${file}: its package is not in the table.`);
  else if (from.name in LAYERS && layerOf(from) < 0 && from.folder !== 'index.ts') {
    problems.push(`${file}: its folder is not among the layers of ${from.name}.`);
  } else {
    for (const one of list) {
      const problem = judge(from, one);
      if (problem) problems.push(`${file} imports ${one.specifier}: ${problem}.`);
    }
  }
}
problems.push(...findCircles());
if (problems.length > 0) {
  console.error(`${problems.join('\n')}\n\nThe rules are in scripts/layout.mjs.`);
  process.exitCode = 1;
}

function placeOf(file) {
  const [group, name, , folder] = file.split('/');
  return { isAgent: group === 'agents', name, folder };
}

function layerOf({ name, folder }) {
  return LAYERS[name].findIndex((row) => row.includes(folder));
}

function judge(from, { specifier, names, isExport, file }) {
  if (isBuiltin(specifier)) return PURE.includes(from.name) && `${from.name} does no I/O`;
  if (file === undefined) return specifier.startsWith('@taskvisor/') && 'there is no such package';
  const to = placeOf(file);
  if (to.name === from.name) return judgeLayers(from, to);
  if (from.isAgent) return 'a ready-made program uses only the public API, as "taskvisor"';
  if (specifier.startsWith('.')) return 'another package is imported by its name';
  const allowed = PACKAGES[from.name];
  if (allowed === 'any') return false;
  if (isExport && from.name !== FACADE) return "a package does not pass on another's names";
  if (to.name === 'base' || allowed.includes(to.name)) return false;
  const sources = imports.get(file).filter((one) => one.names.some((name) => names.includes(name)));
  const isInAllowedFolder = (source) => allowed.includes(`${to.name}/${placeOf(source.file).folder}`);
  if (sources.length > 0 && sources.every(isInAllowedFolder)) return false;
  return `${from.name} may import only ${['base', ...allowed].join(', ')}`;
}

function judgeLayers(from, to) {
  if (!(from.name in LAYERS) || from.folder === to.folder || from.folder === 'index.ts') return false;
  return !(layerOf(to) >= 0 && layerOf(to) < layerOf(from)) && `${to.folder} is not a layer below ${from.folder}`;
}

/** Imports of types count too: a reader has to follow them. */
function findCircles() {
  const circles = [];
  const done = new Set();
  const path = [];
  const visit = (file) => {
    if (path.includes(file)) circles.push(`A circle: ${[...path.slice(path.indexOf(file)), file].join(' > ')}.`);
    if (path.includes(file) || done.has(file)) return;
    path.push(file);
    for (const next of new Set(imports.get(file).map((one) => one.file))) if (next !== undefined) visit(next);
    done.add(path.pop());
  };
  for (const file of imports.keys()) visit(file);
  return circles;
}
