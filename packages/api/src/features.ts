/**
 * What this runtime does for the `visor` command, which may be of another version: the flags of `visor run` that it
 * obeys. The command refuses any other, so a new flag works only once it is listed here.
 */
export const FEATURES: readonly string[] = [
  '--cluster',
  '--local',
  '--agents',
  '--per-cpu',
  '--where',
  '--env',
  '--file',
  '--package',
  '--memory',
  '--processes',
  '--detach',
  '--strict',
  '--rehearse',
  '--dotenv',
];
