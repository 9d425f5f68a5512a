// The entry of dist/runtime.cjs: the public API, and what the command and the files of `entries/` call.
export { explainOnNode, serveProcess, watchMissingPackages } from '@taskvisor/cluster';
export { keepLeases } from '@taskvisor/core';
export { serveChild, serveThread } from '@taskvisor/local';
export { serveMaster } from './detached.js';
export { FEATURES } from './features.js';
export * from './index.js';
export { runProgram } from './run-program.js';
export { serveScript } from './script.js';
export { openStore } from './stores.js';
