// A run of its own, for tests of limits, crashes and races: writer FILE TIMES ROWS [stall]
import { withLock } from '../../src/results/file-lock.js';
import { addRows } from '../../src/results/result-file.js';
import { row } from './rows.js';

async function main([path = '', times, count, stall]: string[]): Promise<void> {
  if (stall) {
    await withLock(path, () => {
      console.log('locked');
      return new Promise(() => process.stdin.resume());
    });
  }
  for (let round = 1; round <= Number(times); round++) {
    const urlOf = (at: number) => `https://a.test/${process.pid}/${round}/${at}`;
    await addRows(
      path,
      Array.from({ length: Number(count) }, (_, at) => row({ url: urlOf(at), round })),
    );
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.log(error.code, error.message);
  process.exitCode = 1;
});
