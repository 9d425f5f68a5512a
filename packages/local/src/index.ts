export { type LocalLauncherOptions, openLocalLauncher } from './local-launcher.js';
export { serveThread } from './thread/serve-thread.js';
