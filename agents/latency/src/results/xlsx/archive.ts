import { posix } from 'node:path';
import { VisorError } from 'taskvisor';
import { readRelations, relationsPartOf } from '../../formats/xlsx-parts.js';
import { type Attributes, walkXml, type XmlSource } from '../../formats/xml-walk.js';
import { type Parts, unzipAll, zipAll } from '../../formats/zip.js';

const UNZIP_LIMIT = { maxBytes: 2 ** 31, tooLarge: () => new Error('it unpacks to more than 2 GiB') };
const CHUNK_BYTES = 1024 * 1024;

/** The parts of a workbook. Those that are not set keep every byte. */
export class Archive {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  static unpack(bytes: Uint8Array): Archive {
    try {
      return new Archive(unzipAll(bytes, UNZIP_LIMIT));
    } catch (error) {
      throw unreadable((error as Error).message);
    }
  }

  pack(): Uint8Array {
    return zipAll(this.#parts);
  }

  get(name: string): Buffer {
    const part = this.#parts[name];
    if (part === undefined) throw unreadable(`it lacks ${name}`);
    return Buffer.from(part.buffer, part.byteOffset, part.length);
  }

  set(name: string, bytes: Uint8Array): void {
    this.#parts[name] = bytes;
  }

  edit(name: string, change: (xml: string) => string): void {
    this.set(name, Buffer.from(change(this.get(name).toString())));
  }

  xml(name: string): XmlSource {
    return { chunks: textChunks(this.get(name)), damaged: (reason) => unreadable(`${name}:${reason}`) };
  }

  elements(name: string, wanted: string): Attributes[] {
    const found: Attributes[] = [];
    walkXml(this.xml(name), { open: (element) => element.name === wanted && found.push(element.attributes) });
    return found;
  }

  /** The parts that a part refers to. Those of the archive itself are under the name ''. */
  relations(name: string): { id: string; kind: string; part: string }[] {
    const list = relationsPartOf(name);
    if (!(list in this.#parts)) return [];
    return readRelations(this.xml(list)).map(({ id, type, target }) => ({
      id,
      kind: posix.basename(type),
      part: posix.resolve('/', posix.dirname(name), target).slice(1),
    }));
  }

  related(name: string, kind: string): string | undefined {
    return this.relations(name).find((relation) => relation.kind === kind)?.part;
  }
}

/** A long sheet is more than one string can hold. */
function* textChunks(bytes: Buffer): Iterable<string> {
  const decoder = new TextDecoder();
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    yield decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true });
  }
}

export function unreadable(reason: string): VisorError {
  return new VisorError(
    'RESULT_FILE_UNREADABLE',
    `It is not a workbook that can be edited safely (${reason}). Save it as .xlsx with no password, or name another file.`,
  );
}
