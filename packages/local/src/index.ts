export { openInlineLauncher, openLocalLauncher } from './local-launcher.js';
export { serveChild } from './process/serve-child.js';
export { openRehearsalLauncher } from './rehearsal/rehearsal.js';
export { serveThread } from './thread/serve-thread.js';
