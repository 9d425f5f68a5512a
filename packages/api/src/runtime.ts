// The entry of dist/runtime.cjs: the public API, and the doors through which threads, processes and the CLI come in.
export { serveProcess } from '@taskvisor/cluster';
export { serveChild, serveThread } from '@taskvisor/local';
export { serveMaster } from './detached.js';
export { FEATURES } from './features.js';
export * from './index.js';
export { runProgram } from './run-program.js';
export { serveKeeper } from './stores.js';
