// Fuzzes the parsers for some seconds in all, from a new seed: `npm run fuzz -- 600`.
import { randomInt } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './steps/project.mjs';

const FOLDER = 'packages/testkit/test/fuzz';

const seconds = Number(process.argv[2] ?? 120);
if (!(seconds > 0 && seconds <= 7 * 86_400)) {
  console.error('Give the number of seconds, up to a week: npm run fuzz -- 600');
  process.exit(2);
}

const targets = readdirSync(join(root, FOLDER))
  .map((name) => readFileSync(join(root, FOLDER, name), 'utf8'))
  .flatMap((source) => source.match(/^fuzz\(/gm) ?? []).length;
const seed = process.env.SEED ?? String(randomInt(2 ** 30));
console.log(`Fuzzing ${targets} targets for ${seconds} s, from seed ${seed}.`);
const env = { ...process.env, SEED: seed, FUZZ_MS: String(Math.ceil((seconds * 1000) / targets)) };
process.exit(run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', FOLDER], { env }));
