import { expect, test } from 'vitest';
import { checkFlags } from '../../src/run/flag-checks.js';

test.each([
  [{ expectText: 'a', maxBytes: 0 }, /With --expect-text .* so --max-bytes must/],
  [{ resolve: ['method'] }, /^--resolve takes .* not "method"/],
])('%j is refused in the words of the flags', (options, message) => {
  expect(() => checkFlags(options, [], () => {})).toThrow(message);
});

test.each([
  [{ expectStatus: ['301,302'] }, ['--no-follow']],
  [{ expectStatus: ['301'], follow: false }, []],
  [{ expectStatus: ['200,3xx'] }, []],
  [{ resolve: ['site.test:443:127.0.0.1', 'site.test:80:127.0.0.1'] }, ['site.test:80:127.0.0.1 matches no URL']],
])('%j warns of %j', (options, warnings) => {
  const said = [];
  checkFlags(options, ['https://site.test/'], (message) => said.push(message));
  expect(said.filter((message) => message.startsWith('--'))).toEqual(
    warnings.map((text) => expect.stringContaining(text)),
  );
});
