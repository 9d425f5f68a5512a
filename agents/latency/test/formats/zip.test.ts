import { readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import zlib, { constants, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { crcOf, joinCrcs } from '../../src/formats/crc.js';
import { readNotes } from '../../src/formats/zip-notes.js';
import { ZipReader } from '../../src/formats/zip-reader.js';
import { ZipWriter } from '../../src/formats/zip-writer.js';
import { scratch } from '../results/rig.js';

async function written(fill) {
  const path = scratch('out.zip');
  const file = await open(path, 'w');
  const zip = new ZipWriter(file);
  await fill(zip);
  await zip.finish();
  await file.close();
  return path;
}

async function reader(path) {
  const file = await open(path);
  onTestFinished(() => file.close());
  return ZipReader.open(file, (reason) => new Error(`Damaged: ${reason}`));
}

async function unpack(path) {
  const zip = await reader(path);
  const parts = {};
  for (const [name, entry] of zip.entries) parts[name] = String(await buffer(zip.unpacked(entry)));
  return parts;
}

test('checksums join', () => {
  expect(crcOf(Buffer.from('123456789'))).toBe(0xcbf43926);
  const bytes = fc.uint8Array({ maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(bytes, bytes, (a, b) => joinCrcs(crcOf(a), crcOf(b), b.length) === crcOf(Buffer.concat([a, b]))),
  );
});

test('a Node that lacks crc32 gets the same checksum', () => {
  const { crc32 } = zlib;
  onTestFinished(() => void Object.assign(zlib, { crc32 }));
  Object.assign(zlib, { crc32: undefined });
  expect(crcOf(Buffer.from('123456789'))).toBe(0xcbf43926);
});

test('stored, deflated and empty parts are copied', async () => {
  const parts = { plain: [Buffer.from('a'), { level: 0 }], 'é/packed': Buffer.from('b'), empty: Buffer.alloc(0) };
  const source = await reader(scratch('in.zip', zipSync(parts as never)));
  const path = await written(async (zip) => {
    for (const entry of source.entries.values()) await zip.copy(source, entry);
  });
  expect(await unpack(path)).toEqual({ plain: 'a', 'é/packed': 'b', empty: '' });
  expect(Object.keys(unzipSync(readFileSync(path)))).toEqual(Object.keys(parts));
});

test('a part of more than 4 GiB has its size in a zip64 field', async () => {
  const zeros = Buffer.alloc(2 ** 24);
  const packed = deflateRawSync(zeros, { level: 1, finishFlush: constants.Z_SYNC_FLUSH });
  const segment = { bytes: zeros.length, crc: crcOf(zeros) };
  const path = await written((zip) =>
    zip.add('large', async (part) => {
      for (let count = 0; count < 257; count++) await part.copy(segment, [packed]);
    }),
  );
  // The checksum is that of Python's zlib.crc32 over as many zeros.
  expect((await reader(path)).entries.get('large')).toMatchObject({ bytes: 257 * 2 ** 24, crc: 0x44af3ba2 });
});

test('a note holds only while every part is as it was written', async () => {
  const source = await reader(scratch('in.zip', zipSync({ other: Buffer.from('one') }, { level: 0 })));
  const path = await written(async (zip) => {
    await zip.copy(source, source.entries.get('other'));
    await zip.add('noted', async () => Buffer.from('a note'));
    await zip.add('long', async () => Buffer.alloc(70_000));
  });
  expect(await readNotes(await reader(path))).toEqual(new Map([['noted', Buffer.from('a note')]]));
  const whole = readFileSync(path, 'latin1');
  for (const [from, to] of [
    ['one', 'two'],
    ['a note', 'a nose'],
    ['other', 'otter'],
  ] as const) {
    writeFileSync(path, whole.replaceAll(from, to), 'latin1');
    expect((await readNotes(await reader(path))).size).toBe(0);
  }
});

test('a file with any one byte changed is read right, or called damaged', async () => {
  const whole = Buffer.from(zipSync({ a: Buffer.from('text, text, text') }));
  for (const at of whole.keys()) {
    const path = scratch(
      'in.zip',
      whole.map((byte, place) => (place === at ? byte ^ 0xff : byte)),
    );
    const outcome = await unpack(path).then(Object.values, (error) => error.message);
    expect(String(outcome), `byte ${at}`).toMatch(/^(text, text, text|Damaged: .*)$/);
  }
});
