// dist/agent.cjs: an agent's process, which a visor of any version has started.
import { openStore, serveProcess } from '../runtime.js';

serveProcess(openStore);
