import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startNatsServers } from '../../../testkit/src/nats-servers.js';
import { eventually, expectFailure, LOOPBACK, visorCommand } from '../visor-command.js';

const INIT = ['init', ...LOOPBACK, '--json'];
const names = async (visor) => (await visor.nodes()).map(({ name }) => name);

async function startNats(options?) {
  const nats = await startNatsServers(options);
  onTestFinished(nats.stop);
  return nats;
}

test('no JetStream, wrong credentials, no server and bad flags each get one message', async () => {
  const visor = visorCommand();
  const nats = await startNats({ jetStream: false, config: 'authorization { user: me, password: "p@ss" }' });
  const init = (...flags) => visor.run([...INIT, ...flags]);
  const as = (user) => nats.urls.replace('//', `//${user}@`);
  expectFailure(await init('--nats', as('me:p%40ss')), 1, 'has no JetStream');
  const refused = await init('--nats', as('me:hunter2'));
  expectFailure(refused, 1, 'refused the credentials');
  expect(refused.stderr).not.toContain('hunter2');
  expectFailure(await init('--nats', as('me:p%40ss').replace('nats:', 'tls:')), 1, 'no TLS certificate');
  await nats.stop();
  expectFailure(await init('--nats', nats.urls), 1, 'connection refused');
  expectFailure(await init('--nats', 'http://127.0.0.1'), 2, '--nats takes');
  expectFailure(await init('--creds', 'file'), 2, '--creds is for');
  expectFailure(await init('--nats', nats.urls, '--creds', join(visor.home, 'none')), 1, 'Cannot read the file');
});

test('two clusters share a NATS unseen, and one waits for it when it starts again', async () => {
  const [one, two] = [visorCommand(), visorCommand()];
  const nats = await startNats();
  const [first] = await Promise.all(
    [one, two].map((visor) => visor.daemon([...INIT, '--nats', nats.urls, '--name=a'])),
  );
  await visorCommand().daemon(['join', first.nodeToken, ...LOOPBACK, '--name', 'b']);
  expect(await Promise.all([names(one), names(two)])).toEqual([['a', 'b'], ['a']]);
  expectFailure(await visorCommand().run(['join', first.nodeToken, ...LOOPBACK, '--name=b']), 1, 'already has a');

  await first.stop();
  await nats.servers[0].kill();
  const again = one.start(['init', '--json']);
  await eventually(() => expect(again.output.stderr).toContain('Waiting for it.'));
  await nats.servers[0].restart();
  await eventually(() => expect(again.output.stdout).toBe(first.output.stdout));
  await eventually(async () => expect(await names(one)).toEqual(['a', 'b']));
});

test('a NATS with TLS is used only if its certificate is trusted', async () => {
  const visor = visorCommand();
  const [cert, key] = [join(visor.home, 'cert.pem'), join(visor.home, 'key.pem')];
  const flags = 'req -x509 -newkey ed25519 -nodes -subj /CN=nats -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...flags, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const { urls } = await startNats({ config: `tls { cert_file: "${cert}", key_file: "${key}", timeout: 10 }` });
  expectFailure(await visor.run([...INIT, '--nats', urls]), 1, 'NODE_EXTRA_CA_CERTS');
  const { token } = await visor.daemon([...INIT, '--nats', urls], { env: { NODE_EXTRA_CA_CERTS: cert } });
  expect(token).toMatch(/^visor_operator_/);
});

test('on three servers with small messages a job runs, also when one is lost', { timeout: 120_000 }, async () => {
  const visor = visorCommand();
  const nats = await startNats({ count: 3, config: 'max_payload: 128KB' });
  await visor.daemon([...INIT, '--nats', nats.urls, '--cpus', '1']);
  async function run(word) {
    const program = join(visor.home, 'echo.mjs');
    writeFileSync(
      program,
      `import { main, task } from 'taskvisor';
      const echo = task('echo', () => '${word}');
      main(async (cluster) => console.log(await cluster.run(echo, 0)));`,
    );
    const { stdout, stderr } = await visor.run(['run', '--cluster', 'default', program]);
    expect(stdout, stderr).toBe(`${word}\n`);
  }
  await run('before');
  await nats.servers[0].kill();
  await eventually(async () => expect(await visor.nodes()).toHaveLength(1));
  await run('after');
});
