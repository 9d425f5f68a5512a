// All that agents load: the lists and the result files are the master's business.
import { type TaskContext, task } from 'taskvisor';
import { type MeasureOptions, measureUrl } from 'taskvisor/latency';

export const measure = task('taskvisor/latency', (url: string, { shared, signal }: TaskContext<MeasureOptions>) =>
  measureUrl(url, { ...shared, signal }),
);
