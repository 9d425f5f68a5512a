// dist/agent.cjs: an agent's process, which a visor of any version has started.
import { resetStackFlag } from '@taskvisor/process';

resetStackFlag();
void import('../runtime.js').then(({ openStore, serveProcess }) => serveProcess(openStore));
