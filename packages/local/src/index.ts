export { openInlineLauncher, openLocalLauncher } from './local-launcher.js';
export { serveChild } from './process/serve-child.js';
export { serveThread } from './thread/serve-thread.js';
