import { importShipped, importSource, localSource } from '@taskvisor/bundle';
import { build } from './build.js';

/**
 * What the loader starts a thread or process for. With `run FILE TREE`, it runs a script that was handed to
 * `new Worker` or `fork`. With `import FILE` or `require FILE`, it prints the table of a module that the build did not
 * foresee.
 */
export async function serveScript(): Promise<void> {
  const [order, file = '', tree] = process.argv.slice(2);
  if (order === 'run') {
    process.argv.splice(1, 4, file);
    process.setSourceMapsEnabled(true);
    await (tree ? importShipped(tree, file) : importSource(localSource(await build(file))));
    return;
  }
  const answer = await build(file, { isRequired: order === 'require' }).then(
    ({ table }) => ({ table }),
    (error: Error) => ({ problem: error.message }),
  );
  process.stdout.write(JSON.stringify(answer));
}
