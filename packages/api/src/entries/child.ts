// dist/child.cjs: an agent's process, which a local master has started.
import { resetStackFlag } from '@taskvisor/process';

resetStackFlag();
void import('../runtime.js').then(({ explainOnNode, openStore, serveChild, watchMissingPackages }) =>
  serveChild(openStore, { explainOnNode, watchMissingPackages }),
);
