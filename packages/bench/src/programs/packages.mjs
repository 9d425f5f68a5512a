import { main, task } from 'taskvisor';

// The imports are in the task so that their time can be told, and so that only one process spends it.
const greet = task('greet', async (name) => {
  const startedMs = performance.now();
  const { default: typescript } = await import('typescript');
  const { default: sharp } = await import('sharp');
  const { JSDOM } = await import('jsdom');
  const { default: excel } = await import('exceljs');
  const loadingMs = performance.now() - startedMs;
  const isLoaded = [typescript.transpile, sharp, JSDOM, excel.Workbook].every((part) => typeof part === 'function');
  return isLoaded && `Hello, ${name}\n${loadingMs}`;
});

main(async (cluster) => console.log(await cluster.run(greet, 'world')));
