// dist/master.cjs: a detached master's process, which a visor of any version has started.
import { serveMaster } from '../runtime.js';

void serveMaster();
