// Who may import whom. `npm run lint` checks the source against this table, and for circles between files.

/** Each package, and those that it may import besides `base`. `core/state` allows only that folder of core. */
export const PACKAGES = {
  base: [],
  wire: [],
  scheduler: [],
  bundle: [],
  process: ['wire'],
  core: ['wire', 'scheduler', 'process'],
  control: ['wire', 'bundle', 'process'],
  'store-lmdb': ['wire', 'core/state'],
  'store-nats': ['wire', 'core/state', 'control'],
  local: ['wire', 'bundle', 'process', 'core'],
  cluster: ['wire', 'bundle', 'process', 'core', 'control'],
  visor: ['wire', 'bundle', 'process', 'control'],
  dashboard: ['control'],
  api: ['wire', 'bundle', 'process', 'core', 'control', 'store-lmdb', 'store-nats', 'local', 'cluster'],
  cli: 'any',
  testkit: 'any',
  bench: 'any',
};

/** The folders of a package, from the bottom. A folder may import those of the rows above its own. */
export const LAYERS = {
  core: [
    ['protocol'],
    ['rpc', 'state'],
    ['definitions'],
    ['job', 'agent'],
    ['loops', 'groups', 'services'],
    ['compose'],
  ],
  control: [['trust'], ['nats'], ['membership', 'code', 'launch', 'relay'], ['records'], ['compose']],
};

/** These do no I/O, and so import nothing of Node. */
export const PURE = ['scheduler'];

/** Only this package passes on the names of others: they are the public API. */
export const FACADE = 'api';
