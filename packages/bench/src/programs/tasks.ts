import { task } from 'taskvisor';

export const increment = task('increment', (n: number) => n + 1);
