// dist/thread.cjs: Piscina calls this in an agent's thread.
import { openStore, serveThread } from '../runtime.js';

export default (order: Parameters<typeof serveThread>[0]): Promise<never> => serveThread(order, openStore);
