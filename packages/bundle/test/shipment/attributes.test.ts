import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openVerified } from '../../src/shipment/cache.js';
import { restoreAttributes } from '../../src/shipment/late-attributes.js';
import { unpackPart } from '../../src/shipment/part-reader.js';
import { install, makeTree, pack, serve } from '../fixture.js';

const FILES = {
  'data/secret': [0o600, 1_600_000_000.123],
  'data/tool\t"é"': [0o750, 1_700_000_001],
  'data/ancient': [0o444, -86_400],
  'node_modules/a/index.js': [0o664, 499_162_500],
};

async function sample() {
  const root = makeTree({ 'main.ts': "import 'a';", ...Object.fromEntries(Object.keys(FILES).map((at) => [at, ''])) });
  for (const [name, [mode, seconds]] of Object.entries(FILES)) {
    chmodSync(join(root, name), mode);
    utimesSync(join(root, name), String(seconds), String(seconds));
  }
  return { expected: attributesIn(root), shipment: await pack(root, 'main.ts', ['data']) };
}

const attributesIn = (folder) =>
  Object.keys(FILES).map((name) => {
    const { mode, mtime } = statSync(join(folder, name));
    return [name, mode.toString(8), mtime];
  });

/** Unpacks every part and does no more, as a visor that knows nothing of modes and times. */
async function onlyUnpack(shipment) {
  const root = makeTree();
  const source = { fetch: serve(shipment), cacheDir: makeTree(), signal: new AbortController().signal };
  for (const { digest, bytes, at } of JSON.parse(shipment.manifest.toString()).parts) {
    const part = await openVerified(digest, bytes, source);
    await unpackPart(part, join(root, at), source.signal).finally(() => part.close());
  }
  return root;
}

test('files and packages keep their modes and times', async () => {
  const { expected, shipment } = await sample();
  const { root, cwd } = await install(shipment);
  expect(attributesIn(cwd)).toEqual(expected);
  expect(existsSync(join(root, 'attributes-v1'))).toBe(false);
});

test('under an older visor the first agent sets them, and a later one leaves what tasks did since', async () => {
  const { expected, shipment } = await sample();
  const root = await onlyUnpack(shipment);
  expect(attributesIn(join(root, 'files'))).not.toEqual(expected);
  await restoreAttributes(root);
  expect(attributesIn(join(root, 'files'))).toEqual(expected);

  utimesSync(join(root, 'files/data/secret'), 5, 5);
  await restoreAttributes(root);
  expect(statSync(join(root, 'files/data/secret')).mtime).toEqual(new Date(5000));
});

test('an agent waits for the one that sets them, and takes over if that one has died', async () => {
  const { expected, shipment } = await sample();
  const [busy, abandoned] = [await onlyUnpack(shipment), await onlyUnpack(shipment)];
  symlinkSync(String(spawnSync('true').pid), join(abandoned, 'attributes-v1/lock'));
  await restoreAttributes(abandoned);
  expect(attributesIn(join(abandoned, 'files'))).toEqual(expected);

  symlinkSync(String(process.pid), join(busy, 'attributes-v1/lock'));
  const waiting = restoreAttributes(busy).then(() => 'ended');
  expect(await Promise.race([waiting, setImmediate('waiting')])).toBe('waiting');
  spawnSync('mv', ['attributes-v1', 'done'], { cwd: busy });
  expect(await waiting).toBe('ended');
  expect(attributesIn(join(busy, 'files'))).not.toEqual(expected);
});
