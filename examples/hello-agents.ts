// Greets three agents as they start, hears their replies, and asks them to stop.
//
//   visor run examples/hello-agents.ts
import { agent, main, type Self } from 'taskvisor';

type Chat = { hello: string; reply: string };

const greeter = agent('greeter', async (self: Self<Chat>) => {
  const { from, body } = await self.receive('hello');
  await self.send(from, 'reply', `${body} to you too`);
  await self.receive('shutdown');
  return 'goodbye';
});

main(async (cluster) => {
  const group = await cluster.spawn(greeter, { agents: 3 });
  let replies = 0;
  for await (const { type, from, body } of group) {
    switch (type) {
      case 'started':
        console.log(`agent ${from} started on ${body.name}`);
        await group.send(from, 'hello', 'good morning');
        break;
      case 'reply':
        console.log(`agent ${from} replied: ${body}`);
        if (++replies === group.size) await group.shutdown();
        break;
      case 'stopped':
        console.log(`agent ${from} stopped: ${body}`);
        break;
      case 'aborted':
        throw body;
    }
  }
});
