const { parentPort, workerData } = require('node:worker_threads');

const { Worker } = require(workerData.library);

// Results go to the main thread in bulk, which costs BullMQ less than its own QueueEvents would.
let results = [];
const worker = new Worker(workerData.queue, async (job) => job.data + 1, {
  connection: workerData.connection,
  concurrency: workerData.concurrency,
  removeOnComplete: { count: 0 },
});
worker.on('completed', (job, result) => {
  if (results.push([job.data, result]) > 1) return;
  setTimeout(() => {
    parentPort.postMessage(results);
    results = [];
  }, 2);
});
