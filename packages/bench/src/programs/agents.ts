import { agent, type Self } from 'taskvisor';

type Rally = { serve: number; ball: number; over: number };

/** At each `serve`, agent 1 plays that many round trips with agent 2, which adds one each time. */
export const rally = agent('rally', async (self: Self<Rally>) => {
  while (self.id === 2) await self.send(1, 'ball', (await self.receive('ball')).body + 1);
  for (;;) {
    const { body: trips } = await self.receive('serve');
    let ball = 0;
    for (let trip = 0; trip < trips; trip++) {
      await self.send(2, 'ball', ball);
      ball = (await self.receive('ball')).body;
    }
    await self.send(0, 'over', ball);
  }
});
