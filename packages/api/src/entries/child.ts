// dist/child.cjs: an agent's process, which a local master has started.
import { openStore, serveChild } from '../runtime.js';

serveChild(openStore);
