import { pathToFileURL } from 'node:url';

/** How an ES module sees a CommonJS one. Node would give it only the names that a lexer finds. */
export interface Interop {
  readonly names: readonly string[];
  /** Whether the default export of a module marked `__esModule` is its `default`, as in TypeScript's CommonJS. */
  readonly honoursMark: boolean;
  readonly isDynamic: boolean;
}

/** The export that stands for the whole namespace, whose names are known only once the module has run. */
export const NAMESPACE_EXPORT = '__namespace';

/** An ES module that requires `file` when its turn comes, and exports what that gives. */
export function interopSource(file: string, { names, honoursMark, isDynamic }: Interop): string {
  const named = names.filter((name) => name !== 'default' && !(isDynamic && name === 'then'));
  const url = JSON.stringify(pathToFileURL(file));
  return `import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
const value = createRequire(${url})(fileURLToPath(${url}));
const source = Object(value ?? {});
const isEs = types.isModuleNamespaceObject(value) || (${honoursMark} && source.__esModule);
const all = Object.create(Object.getPrototypeOf(source), { default: { value: isEs ? source.default : value, enumerable: true } });
for (const name of Object.getOwnPropertyNames(source)) {
  const enumerable = Object.prototype.propertyIsEnumerable.call(source, name);
  if (name !== 'default') Object.defineProperty(all, name, { get: () => source[name], enumerable });
}
export default all.default;
export { all as ${NAMESPACE_EXPORT} };
${named.map((name, at) => `const _${at} = all[${JSON.stringify(name)}]; export { _${at} as ${JSON.stringify(name)} };`).join('\n')}
${isDynamic ? 'export function then(resolve) { resolve(all); }' : ''}
//# sourceURL=taskvisor:interop`;
}
