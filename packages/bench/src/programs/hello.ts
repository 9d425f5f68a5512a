import { main, task } from 'taskvisor';

const greet = task('greet', (name: string) => `Hello, ${name}`);

main(async (cluster) => console.log(await cluster.run(greet, 'world')));
