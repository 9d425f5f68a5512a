import type { FileHandle } from 'node:fs/promises';
import { posix } from 'node:path';
import type { VisorError } from 'taskvisor';
import { readRelations, relationsPartOf } from '../../formats/xlsx-parts.js';
import { type Attributes, walkXmlStream, type XmlVisitor } from '../../formats/xml-walk.js';
import { readNotes } from '../../formats/zip-notes.js';
import { ZipReader } from '../../formats/zip-reader.js';
import type { ZipEntry } from '../../formats/zip-records.js';
import { type PartContent, type Segment, ZipWriter } from '../../formats/zip-writer.js';
import { ChunkReader } from './chunk-reader.js';
import { emptyWorkbook } from './template.js';
import { unreadable } from './unreadable.js';

/** The parts of a workbook, which stay on disk until they are asked for. Those that are not set keep every byte. */
export class Archive {
  /** What we wrote about parts, if no other program has changed the workbook since. */
  readonly notes: ReadonlyMap<string, Buffer>;
  readonly #zip: ZipReader | undefined;
  readonly #texts: Map<string, Buffer>;
  readonly #contents = new Map<string, PartContent>();

  private constructor(zip: ZipReader | undefined, notes: Map<string, Buffer>) {
    this.#zip = zip;
    this.#texts = zip ? new Map() : emptyWorkbook();
    this.notes = notes;
  }

  /** A missing or empty file is a new workbook. */
  static async open(file: FileHandle | undefined): Promise<Archive> {
    if (file === undefined || (await file.stat()).size === 0) return new Archive(undefined, new Map());
    const zip = await ZipReader.open(file, unreadable);
    return new Archive(zip, await readNotes(zip));
  }

  async write(file: FileHandle): Promise<void> {
    const zip = new ZipWriter(file);
    for (const name of new Set([...(this.#zip?.entries.keys() ?? []), ...this.#texts.keys()])) {
      const [content, text] = [this.#contents.get(name), this.#texts.get(name)];
      if (content) await zip.add(name, content);
      else if (text) await zip.add(name, (part) => part.deflate(text).then(() => undefined));
      else await zip.copy(...this.#stored(name));
    }
    await zip.finish();
  }

  /** The same for files whose parts have the same checksums. Reading a part to its end checks it against its own. */
  get fingerprint(): string {
    return JSON.stringify([...(this.#zip?.entries.values() ?? [])].map(({ name, crc, bytes }) => [name, crc, bytes]));
  }

  has(name: string): boolean {
    return this.#texts.has(name) || this.#zip?.entries.has(name) === true;
  }

  async *chunks(name: string): AsyncGenerator<Buffer> {
    const text = this.#texts.get(name);
    if (text) yield text;
    else {
      const [zip, entry] = this.#stored(name);
      yield* zip.unpacked(entry);
    }
  }

  packed(name: string, { at, packedBytes }: Segment): AsyncIterable<Buffer> {
    const [zip, entry] = this.#stored(name);
    return zip.packed(entry, at, packedBytes);
  }

  /** Reads a long part from its start, as far as `work` goes. */
  async reading<T>(name: string, work: (reader: ChunkReader) => Promise<T>): Promise<T> {
    const chunks = this.chunks(name);
    try {
      return await work(new ChunkReader(chunks, name));
    } finally {
      await chunks.return(undefined);
    }
  }

  async text(name: string): Promise<string> {
    return (await this.reading(name, (reader) => reader.rest())).toString();
  }

  set(name: string, xml: string): void {
    this.#texts.set(name, Buffer.from(xml));
  }

  async edit(name: string, change: (xml: string) => string): Promise<void> {
    this.set(name, change(await this.text(name)));
  }

  /** For a part too long to hold. `content` runs when the workbook is written, and can still read the old part. */
  rewrite(name: string, content: PartContent): void {
    this.#contents.set(name, content);
  }

  walk(name: string, visitor: XmlVisitor): Promise<void> {
    return walkXmlStream(this.chunks(name), (reason) => unreadable(`${name}:${reason}`), visitor);
  }

  async elements(name: string, wanted: string): Promise<Attributes[]> {
    const found: Attributes[] = [];
    await this.walk(name, { open: (element) => element.name === wanted && found.push(element.attributes) });
    return found;
  }

  /** The parts that a part refers to. Those of the archive itself are under the name ''. */
  async relations(name: string): Promise<{ id: string; type: string; kind: string; part: string }[]> {
    const list = relationsPartOf(name);
    if (!this.has(list)) return [];
    const damaged = (reason: string): VisorError => unreadable(`${list}:${reason}`);
    return readRelations({ chunks: [await this.text(list)], damaged }).map(({ id, type, target }) => ({
      id,
      type,
      kind: posix.basename(type),
      part: posix.resolve('/', posix.dirname(name), target).slice(1),
    }));
  }

  async related(name: string, kind: string): Promise<string | undefined> {
    return (await this.relations(name)).find((relation) => relation.kind === kind)?.part;
  }

  #stored(name: string): [ZipReader, ZipEntry] {
    const entry = this.#zip?.entries.get(name);
    if (this.#zip === undefined || entry === undefined) throw unreadable(`it lacks ${name}`);
    return [this.#zip, entry];
  }
}
