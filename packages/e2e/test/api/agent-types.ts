// Compiled by agent-types.test.ts, and never run.
import { agent, type Cluster, type NodeInfo, type Self, task } from 'taskvisor';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the value has exactly that type, which `any` does not. */
declare function exactly<Wanted>(): <Got>(value: Got, ...proof: Same<Got, Wanted> extends true ? [] : [never]) => void;

// @ts-expect-error: the check itself can fail
exactly<string>()(JSON.parse('""'));

type Chat = { hello: string; reply: { text: string } };

const greeter = agent('greeter', async (self: Self<Chat, { times: number }>) => {
  exactly<number>()(self.args.times);
  await self.send(0, 'reply', { text: 'hi' });
  await self.broadcast('hello', 'hi');
  // @ts-expect-error: no such type
  await self.send(0, 'helo', 'hi');
  // @ts-expect-error: the body of another type
  await self.send(0, 'reply', 'hi');
  // @ts-expect-error: the wrong body
  await self.broadcast('hello', 1);
  // @ts-expect-error: system messages cannot be sent
  await self.send(0, 'stopped', 1);
  // @ts-expect-error: no such type
  await self.receive('helo');
  // @ts-expect-error: only the master gets it
  await self.receive('started');

  exactly<string>()((await self.receive('hello')).body);
  exactly<string>()((await self.receive('hello', { from: 1, signal: self.signal })).body);
  exactly<string | undefined>()((await self.receive('hello', { timeout: 5 }))?.body);
  const perhaps: { timeout?: number } = {};
  exactly<string | undefined>()((await self.receive('hello', perhaps))?.body);
  exactly<'hello' | 'reply' | 'shutdown' | 'undelivered'>()((await self.receive()).type);
  exactly<number>()((await self.receive(undefined, { from: 1 })).from);

  for await (const message of self) {
    if (message.type === 'reply') exactly<{ text: string }>()(message.body);
    if (message.type === 'undelivered') exactly<number>()(message.body.to);
  }

  const sum = (a: number, b: number) => a + b;
  exactly<number[]>()(await self.allGather(self.id));
  exactly<number[] | undefined>()(await self.gather(self.id));
  exactly<number>()(await self.allReduce(self.id, sum));
  exactly<number | undefined>()(await self.reduce(self.id, sum, { root: 2 }));
  exactly<number>()(await self.share(self.id === 1 ? self.size : undefined));
  exactly<number>()(await self.scatter(self.id === 1 ? [self.size] : undefined));
  exactly<number[]>()(await self.allToAll([self.id]));
  // @ts-expect-error: combine takes another type
  await self.allReduce('one', sum);
  return { greeted: 1 };
});

// @ts-expect-error: a system type's name
agent('impostor', (_: Self<{ started: string }>) => {});
// @ts-expect-error: a system type's name, among others
agent('impostor', (_: Self<{ hello: string; error: string }>) => {});

interface Ping {
  ping: number;
}
const pinger = agent('pinger', (self: Self<Ping>) => self.id);
const silent = agent('silent', (self) => self.barrier());

export async function master(cluster: Cluster) {
  await cluster.spawn(silent);
  await cluster.spawn(pinger, { agents: { perNode: 1 }, where: { region: 'eu' } });
  // @ts-expect-error: the wrong args
  await cluster.spawn(greeter, { args: { times: 'two' } });
  // @ts-expect-error: args are missing
  await cluster.spawn(greeter, { agents: 2 });
  const echo = task('echo', (n: number) => n);
  // @ts-expect-error: a task is no agent
  await cluster.spawn(echo);

  const group = await cluster.spawn(greeter, { args: { times: 2 } });
  await group.send(1, 'hello', 'hi');
  // @ts-expect-error: the wrong body
  await group.send(1, 'hello', 1);
  // @ts-expect-error: a type of another agent
  await group.broadcast('ping', 1);
  // @ts-expect-error: only agents get it
  await group.receive('shutdown');
  // @ts-expect-error: the master takes no part in collectives
  await group.barrier();
  // @ts-expect-error: it may have timed out
  (await group.receive('reply', { timeout: 5 })).body;

  for await (const message of group) {
    switch (message.type) {
      case 'hello':
        exactly<string>()(message.body);
        break;
      case 'reply':
        exactly<{ text: string }>()(message.body);
        break;
      case 'started':
        exactly<NodeInfo>()(message.body);
        break;
      case 'stopped':
        exactly<{ greeted: number }>()(message.body);
        break;
      case 'aborted':
      case 'error':
        exactly<Error>()(message.body);
        break;
      default:
        exactly<'undelivered'>()(message.type);
    }
  }
  for (const end of await group.done()) {
    if (end.ok) exactly<{ greeted: number }>()(end.value);
    else exactly<Error>()(end.error);
  }
}
