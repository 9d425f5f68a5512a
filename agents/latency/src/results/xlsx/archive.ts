import { posix } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { SaxesParser } from 'saxes';
import { VisorError } from 'taskvisor';

const MAX_UNPACKED_BYTES = 2 ** 31;
const CHUNK_BYTES = 1024 * 1024;

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  close?(name: string, text: string): void;
}

/** The parts of a workbook. Those that are not set keep every byte. */
export class Archive {
  readonly #parts: Record<string, Uint8Array>;

  constructor(parts: Record<string, Uint8Array>) {
    this.#parts = parts;
  }

  static unpack(bytes: Uint8Array): Archive {
    let totalBytes = 0;
    const filter = ({ originalSize }: { originalSize: number }): boolean => {
      totalBytes += originalSize;
      if (totalBytes > MAX_UNPACKED_BYTES) throw new Error('it unpacks to more than 2 GiB');
      return true;
    };
    try {
      return new Archive(unzipSync(bytes, { filter }));
    } catch (error) {
      throw unreadable((error as Error).message);
    }
  }

  pack(): Uint8Array {
    return zipSync(this.#parts, { level: 4 });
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

  /** Reads a part in chunks, since a long sheet is more than one string can hold. */
  visit(name: string, visitor: XmlVisitor): void {
    const bytes = this.get(name);
    const parser = new SaxesParser();
    const local = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
    let text = '';
    const gather = (more: string): void => {
      text += more;
    };
    parser.on('opentag', (tag) => {
      text = '';
      visitor.open?.(local(tag.name), tag.attributes);
    });
    parser.on('text', gather);
    parser.on('cdata', gather);
    parser.on('closetag', (tag) => visitor.close?.(local(tag.name), text));
    parser.on('error', (error) => {
      throw unreadable(`${name}:${error.message}`);
    });
    const decoder = new TextDecoder();
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
    }
    parser.close();
  }

  elements(name: string, wanted: string): Attributes[] {
    const found: Attributes[] = [];
    this.visit(name, { open: (tag, attributes) => tag === wanted && found.push(attributes) });
    return found;
  }

  /** The parts that a part refers to. Those of the archive itself are under the name ''. */
  relations(name: string): { id: string; kind: string; part: string }[] {
    const folder = posix.dirname(name);
    const list = posix.join(folder, '_rels', `${posix.basename(name)}.rels`);
    if (!(list in this.#parts)) return [];
    return this.elements(list, 'Relationship').map(({ Id = '', Type = '', Target = '' }) => ({
      id: Id,
      kind: posix.basename(Type),
      part: posix.resolve('/', folder, Target).slice(1),
    }));
  }

  related(name: string, kind: string): string | undefined {
    return this.relations(name).find((relation) => relation.kind === kind)?.part;
  }
}

export function unreadable(reason: string): VisorError {
  return new VisorError(
    'RESULT_FILE_UNREADABLE',
    `It is not a workbook that can be edited safely (${reason}). Save it as .xlsx with no password, or name another file.`,
  );
}
