import { expect, test } from 'vitest';
import { mapPreloads } from '../src/preloads.js';

test.each([
  ['-r a  --no-warnings --require=b', '-r "a!"  --no-warnings --require="b!"'],
  ['--import "./a b.mjs" --loader=c', '--import "./a b.mjs?" --loader="c?"'],
  [String.raw`"--require=C:\\a \"b\""`, String.raw`--require="C:\\a \"b\"!"`],
  ['--title "x --require y" --require', '--title "x --require y" --require'],
])('finds the preloads of %s', (options, marked) => {
  expect(mapPreloads(options, (specifier, isUrl) => specifier + (isUrl ? '?' : '!'))).toBe(marked);
  expect(mapPreloads(options, (specifier) => specifier)).toBe(options);
});
