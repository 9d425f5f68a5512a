// dist/script.cjs: a thread or process for one of the user's scripts that Node cannot run as it is.
import { serveScript } from '../runtime.js';

void serveScript();
