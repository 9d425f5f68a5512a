import { expect, test } from 'vitest';
import { PROGRAMS, tourOn } from './programs.js';
import { CURRENT, RELEASED, workstation } from './rig.js';

test.each([
  { command: RELEASED, runtime: CURRENT },
  { command: CURRENT, runtime: RELEASED },
])('the $command.name command runs a project on the $runtime.name runtime', async ({ command, runtime }) => {
  const { json, visor } = workstation(command, { runtime });
  expect(await json('run', '--file=note.txt', '--memory=256', 'tour.ts')).toEqual(tourOn(1));
  const { code, stdout, stderr } = await visor('run', '--local', '--processes', '--agents=1', 'fail.ts', '3');
  expect([code, stdout]).toEqual([3, 'item 0\nitem 1\n']);
  // Only the current runtime has the closing warning, which shows whose runtime it was.
  expect(stderr.includes('as asked')).toBe(runtime === CURRENT);
});

test('a flag that the released runtime lacks is refused by name, and nothing runs', async () => {
  expect(await workstation(CURRENT, { runtime: RELEASED }).visor('run', '--strict', 'fail.ts')).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/--strict needs a newer taskvisor than this project's.*Upgrade that package/),
  });
});

test('a flag that the released command lacks is refused by name, but the option works', async () => {
  const files = { 'strict.ts': PROGRAMS['fail.ts'].replace('agents: 1', 'agents: 1, strict: true') };
  const { visor } = workstation(RELEASED, { runtime: CURRENT, files });
  const refusal = { code: 2, stdout: '', stderr: expect.stringContaining('--strict') };
  expect(await visor('run', '--strict', 'fail.ts')).toEqual(refusal);
  expect(await visor('run', 'strict.ts')).toMatchObject({ code: 1, stdout: 'item 0\nitem 1\n' });
});
