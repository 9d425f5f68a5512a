const { Piscina } = require('piscina');

const threads = Number(process.argv[2]);
const pool = new Piscina({ filename: require.resolve('./work.cjs'), minThreads: threads, maxThreads: threads });
pool.run('world', { name: 'greet' }).then((greeting) => {
  console.log(greeting);
  return pool.destroy();
});
