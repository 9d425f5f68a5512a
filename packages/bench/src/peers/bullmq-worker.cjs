const { parentPort, workerData } = require('node:worker_threads');
const work = require('./work.cjs');

const { library, connection, concurrency } = workerData;
const { Worker } = require(library);

const worker = new Worker('bench', async ({ name, data: [, input] }) => work[name](input), {
  connection,
  concurrency,
  removeOnComplete: { count: 0 },
});

// Results go straight to the main thread, and in bulk if there are many: less than BullMQ's own QueueEvents would cost.
let results = [];
function report() {
  parentPort.postMessage(results);
  results = [];
}
worker.on('completed', (job, result) => {
  results.push([job.data[0], result]);
  if (concurrency === 1) report();
  else if (results.length === 1) setTimeout(report, 2);
});
worker.on('failed', (job) => parentPort.postMessage([[job.data[0], undefined]]));
