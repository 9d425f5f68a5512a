// The first lines of the ways into dist. They run where nothing else of ours can, so they use only old syntax.
import { manifest } from './project.mjs';

const OLDEST = manifest.engines.node.slice('>='.length);
const [MAJOR, MINOR] = OLDEST.split('.');

const ON_BUN =
  'Taskvisor runs on Node.js, and this is Bun. Start the program with "visor run FILE", which takes TypeScript too, ' +
  'or with "node", and leave out --bun. Bun may still install your packages.';

const BUNDLED =
  'Taskvisor cannot run from inside a bundle, since its agents start from its own files. Mark "taskvisor" as external ' +
  '(esbuild: --external:taskvisor; webpack: externals; Rollup: external; Next.js: serverExternalPackages), ' +
  'and install it where the bundle runs.';

const raise = (code, message) => `throw Object.assign(new Error(${message}), { code: '${code}' });`;

/** Code that runs `onProblem`, with the text in `problem`, on an engine that cannot run the package. */
export function engineGuard(onProblem = raise('UNSUPPORTED_ENGINE', 'problem')) {
  return `const version = process.versions.node.split('.').map(Number);
const isOld = version[0] < ${MAJOR} || (version[0] === ${MAJOR} && version[1] < ${MINOR});
const problem = process.versions.bun
  ? ${JSON.stringify(ON_BUN)}
  : isOld && 'Taskvisor needs Node.js ${OLDEST} or later, and this is ' + process.version + '. Upgrade Node.js.';
if (problem) { ${onProblem} }`;
}

/** Code that explains a failure of `findRuntime`, which looks for the files that lie beside it in the package. */
export function bundleGuard(findRuntime) {
  return `try { ${findRuntime}; } catch (cause) { ${raise('RUNTIME_BUNDLED', JSON.stringify(BUNDLED))} }`;
}
