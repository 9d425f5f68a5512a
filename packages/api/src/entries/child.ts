// dist/child.cjs: an agent's process, which a local master has started.
import { explainOnNode, openStore, serveChild, watchMissingPackages } from '../runtime.js';

serveChild(openStore, { explainOnNode, watchMissingPackages });
