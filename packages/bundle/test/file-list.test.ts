import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { listFiles } from '../src/file-list.js';
import { makeTree } from './fixture.js';

const TREE = {
  'a.txt': '',
  '[id].txt': '',
  'data/.hidden': '',
  'data/b.csv': '',
  'data/deep/c.txt': '',
  'data/deep/circle': { link: '..' },
  'data/nowhere': { link: 'absent' },
};

test.each([
  [['a.txt', './a.txt'], ['a.txt']],
  [['[id].txt'], ['[id].txt']],
  [['data'], ['data/.hidden', 'data/b.csv', 'data/deep/c.txt']],
  [['*.txt'], ['[id].txt', 'a.txt']],
  [['./data/**/*.{csv,txt}'], ['data/b.csv', 'data/deep/c.txt']],
  [['data/../*/*.csv'], ['data/b.csv']],
])('%j names %j', async (patterns, expected) => {
  const root = makeTree(TREE);
  expect((await listFiles(patterns, root)).map((file) => relative(root, file))).toEqual(expected);
});

test.each(['absent.txt', '*.json', 'absent/**', 'a.txt/b', 'data/nowhere', '!a.txt', ''])(
  '%j matches nothing',
  async (pattern) => {
    await expect(listFiles(['a.txt', pattern], makeTree(TREE))).rejects.toMatchObject({
      code: 'FILE_NOT_FOUND',
      message: expect.stringContaining(`"${pattern}"`),
    });
  },
);
