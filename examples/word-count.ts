// Counts the words of the files in a folder, and prints the total and the commonest.
// Only the master reads the folder: each file's text is an item, read when an agent is ready for it.
//
//   visor run examples/word-count.ts FOLDER [ENDING]
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { main, task } from 'taskvisor';

const countWords = task('countWords', (text: string) => {
  const counts = new Map<string, number>();
  // A word is whatever lies between ASCII white space.
  for (const word of text.match(/[^ \t\n\v\f\r]+/g) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
});

async function* textsIn(folder: string, ending: string): AsyncGenerator<string> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* textsIn(path, ending);
    else if (entry.isFile() && entry.name.endsWith(ending)) yield await readFile(path, 'utf8');
  }
}

main(async (cluster, [folder = '.', ending = '']) => {
  const counts = new Map<string, number>();
  let files = 0;
  let words = 0;
  for await (const outcome of cluster.stream(textsIn(folder, ending), countWords)) {
    if (!outcome.ok) throw outcome.error;
    files++;
    for (const [word, count] of outcome.value) {
      counts.set(word, (counts.get(word) ?? 0) + count);
      words += count;
    }
  }
  console.log(`${words} words in ${files} files, ${counts.size} different`);
  const commonest = [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).slice(0, 10);
  for (const [word, count] of commonest) console.log(`${String(count).padStart(7)} ${word}`);
});
