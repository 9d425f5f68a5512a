import { expect, test } from 'vitest';
import { CURRENT, RELEASED, startServers, workstation } from './rig.js';

const { platform: os, arch } = process;
const FILES = {
  'node_modules/pix/package.json': JSON.stringify({
    name: 'pix',
    optionalDependencies: { [`pix-${os}-riscv64`]: '1.0.0', [`pix-${os}-${arch}`]: '1.0.0' },
  }),
  'node_modules/pix/index.js': "module.exports = require('pix-' + process.platform + '-' + process.arch);",
  [`node_modules/pix-${os}-riscv64/package.json`]: JSON.stringify({ version: '1.0.0', os: [os], cpu: ['riscv64'] }),
  'pix.ts': `
    import { main, task } from 'taskvisor';
    // Only the master has this variable.
    if (process.env.VISOR_CLUSTER) Object.defineProperty(process, 'arch', { value: 'riscv64' });
    const look = task('look', (_, { node }) => String(node.platform));
    const load = task('load', () => import('pix'));
    main(async (cluster) => {
      console.log(await cluster.run(look, 0));
      await cluster.run(load, 0);
    });`,
};

test('a released visor runs all that needs no sibling, and is named for an upgrade where one is missing', async () => {
  const servers = await startServers({ a: RELEASED });
  const { visor, output } = workstation(CURRENT, { servers, files: FILES });
  const { code, stdout, stderr } = await visor('run', 'pix.ts');
  expect({ code, stdout }).toEqual({ code: 1, stdout: 'undefined\n' });
  expect(stderr).toMatch(
    /Node a is .* its visor is too old to say so, and was sent pix for .*riscv64.* Upgrade Taskvisor on a /,
  );
  expect(await output('nodes')).toMatch(/^a +ready .* -$/m);
});
