// Runs the store's tests on several versions of nats-server, with one server and with three. Other words go to vitest.
// With --all, every other test runs in the same pool of workers.
import { tsImport } from 'tsx/esm/api';
import { run } from './steps/project.mjs';

const { getNatsServer, NATS_VERSIONS, parseNatsVersion } = await tsImport(
  '../packages/testkit/src/nats-versions.ts',
  import.meta.url,
);

const words = process.argv.slice(2).flatMap((arg) => (/^--(nats|servers)=/.test(arg) ? arg.split('=') : arg));
const mode = words.includes('--all') ? 'all' : 'nats';
const args = words.filter((word) => word !== '--all');
try {
  const versions = takeList('--nats', NATS_VERSIONS).map(parseNatsVersion);
  const counts = takeList('--servers', ['1', '3']);
  if (counts.some((count) => count !== '1' && count !== '3')) throw new Error('--servers takes 1, 3 or 1,3.');
  const setups = versions.flatMap((version) => {
    const { path, release } = getNatsServer(version);
    const env = (count) => ({ VISOR_NATS_SERVER: path, TEST_NATS_VERSION: version, TEST_NATS_SERVERS: count });
    // The first server's NATS is always one server, and the tests of its upgrades use every version at once.
    const exclude = (count) => [
      ...(count === counts[0] ? [] : ['**/full-disk.test.ts']),
      // Beside all other tests they take too long. `npm test` fills the disk of the system's nats-server.
      ...(mode === 'all' ? ['**/full-disk.test.ts', '**/store-check.test.ts'] : []),
      ...(count === counts[0] && version === versions[0] ? [] : ['**/first-server.test.ts']),
    ];
    return counts.map((count) => ({ name: `${release} x${count}`, env: env(count), exclude: exclude(count) }));
  });
  const env = { ...process.env, TEST_NATS_SETUPS: JSON.stringify(setups) };
  process.exitCode = run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', `--mode=${mode}`, ...args], {
    env,
  });
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

function takeList(flag, all) {
  if (!args.includes(flag)) return all;
  const [, list = ''] = args.splice(args.indexOf(flag), 2);
  return [...new Set(list.split(','))];
}
