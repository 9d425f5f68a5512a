const { workerData } = require('node:worker_threads');

const { ThreadWorker } = require(workerData);

module.exports = new ThreadWorker({ ...require('./work.cjs') });
