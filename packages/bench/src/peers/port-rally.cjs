const { parentPort, workerData } = require('node:worker_threads');

const { port, serves } = workerData;
let left = 0;
parentPort.on('message', (trips) => {
  left = trips;
  port.postMessage(0);
});
port.on('message', (ball) => {
  if (!serves) port.postMessage(ball + 1);
  else if (--left > 0) port.postMessage(ball);
  else parentPort.postMessage(ball);
});
