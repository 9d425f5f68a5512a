const [threads, library] = process.argv.slice(2);
const { FixedThreadPool } = require(library);

const workerOptions = { workerData: library };
const pool = new FixedThreadPool(Number(threads), require.resolve('./poolifier-worker.cjs'), { workerOptions });
pool.emitter.once('ready', async () => {
  console.log(await pool.execute('world', 'greet'));
  await pool.destroy();
});
