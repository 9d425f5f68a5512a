import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../cluster/rig.js';
import { project } from '../modes.js';

// The compiler also fails on a @ts-expect-error line that has no error.
const PROGRAM = `
import { type Cluster, dial, hangUp, listen, service, task } from 'taskvisor';

class Ledger {
  total = 0;
  constructor(readonly owner: string, readonly limit = 100) {}
  add(amount: number) { return (this.total += amount); }
  async describe() { return this.owner; }
  async *entries(from: number) { yield { at: from }; }
  private audit() {}
}
const LedgerService = service('ledger', Ledger);
const Plain = service('plain', class { ping() { return true; } });

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Wanted>(): <Given>(value: Given, same: Same<Given, Wanted>) => void;
declare const cluster: Cluster;

const ledger = await cluster.start(LedgerService, { args: ['shop'], replicas: 2, idempotent: ['describe'] });
exactly<Promise<number>>()(ledger.add(1), true);
exactly<Promise<string>>()(ledger.describe(), true);
for await (const entry of ledger.entries(0)) exactly<{ at: number }>()(entry, true);
exactly<Ledger>()(new LedgerService.class('shop'), true);
await cluster.stop(ledger);
await cluster.start(Plain);
await cluster.start(Plain, {
  around(call, next) {
    exactly<string>()(call.method, true);
    return next();
  },
});

// @ts-expect-error: an argument of the wrong type
ledger.add('1');
// @ts-expect-error: a missing argument
ledger.add();
// @ts-expect-error: no such method
ledger.remove(1);
// @ts-expect-error: a field
ledger.total;
// @ts-expect-error: a private method
ledger.audit();
// @ts-expect-error: a stream is no promise
ledger.entries(0).then;
// @ts-expect-error: args of the wrong type
cluster.start(LedgerService, { args: [1] });
// @ts-expect-error: the constructor needs args
cluster.start(LedgerService);
// @ts-expect-error: idempotent names no method
cluster.start(LedgerService, { args: ['shop'], idempotent: ['total'] });
// @ts-expect-error: a task is no service
cluster.start(task('t', () => 1));
// @ts-expect-error: a service is a class
service('object', { ping() {} });

const host = await listen('tcp://127.0.0.1:0', { ledger: new Ledger('shop') }, { secret: 'a long secret' });
const remote = await dial<Ledger>([host.address], 'ledger', { secret: 'a long secret', idempotent: ['describe'] });
exactly<Promise<number>>()(remote.add(1), true);
await hangUp(remote);
await host.close();

// @ts-expect-error: an argument of the wrong type
remote.add('1');
// @ts-expect-error: idempotent names no method
dial<Ledger>(host.address, 'ledger', { idempotent: ['remove'] });
`;

test('the compiler checks args, methods, their arguments and their results', async () => {
  const config = {
    extends: join(ROOT, 'tsconfig.base.json'),
    compilerOptions: { noEmit: true, typeRoots: [join(ROOT, 'node_modules/@types')] },
    files: ['program.mts'],
  };
  const folder = project({ 'program.mts': PROGRAM, 'tsconfig.json': JSON.stringify(config) });
  const outcome = await folder.node([join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', '.']);
  expect(outcome).toEqual({ code: 0, stdout: '', stderr: '' });
});
