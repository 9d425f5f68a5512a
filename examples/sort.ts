// Sorts the lines of a large file by their bytes, as `LC_ALL=C sort` does.
// Each agent holds and sorts one part. The master deals the file out, then merges their streams.
//
//   visor run examples/sort.ts FILE [PARTS] > sorted.txt
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { main, mergeSorted, service } from 'taskvisor';

const Part = service(
  'part',
  class {
    lines: string[] = [];
    add(lines: string[]) {
      for (const line of lines) this.lines.push(line);
    }
    async *sorted() {
      yield* this.lines.sort();
    }
  },
);

// In latin1 a character is a byte, so text in any encoding comes through unchanged.
async function* blocksOfLines(file: string): AsyncGenerator<string[]> {
  let rest = '';
  for await (const chunk of createReadStream(file, 'latin1')) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    yield lines;
  }
  if (rest !== '') yield [rest];
}

async function* blocksOfBytes(lines: AsyncIterable<string>): AsyncGenerator<Buffer> {
  let text = '';
  for await (const line of lines) {
    text += `${line}\n`;
    if (text.length < 65_536) continue;
    yield Buffer.from(text, 'latin1');
    text = '';
  }
  yield Buffer.from(text, 'latin1');
}

main(async (cluster, [file, count = '4']) => {
  if (file === undefined || !/^[1-9]\d*$/.test(count)) throw new Error('Usage: visor run sort.ts FILE [PARTS]');
  const parts = await Promise.all(Array.from({ length: Number(count) }, () => cluster.start(Part)));
  let turn = 0;
  for await (const lines of blocksOfLines(file)) await parts[turn++ % parts.length]?.add(lines);

  const merged = mergeSorted(parts.map((part) => part.sorted()));
  await pipeline(blocksOfBytes(merged), process.stdout, { end: false });
});
