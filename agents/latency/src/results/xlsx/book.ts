import { VisorError } from 'taskvisor';
import { sharedStringsVisitor } from '../../formats/xlsx-parts.js';
import type { Attributes } from '../../formats/xml-walk.js';
import type { Archive } from './archive.js';
import { unescapeText } from './cells.js';
import { FORMAT_VERSION, VERSION_MARK } from './template.js';
import { unreadable } from './unreadable.js';

const VERSION = new RegExp(`${VERSION_MARK}(\\d+)`);

/** What the sheets of a workbook share. */
export class Book {
  readonly archive: Archive;
  readonly part: string;
  readonly is1904: boolean;
  readonly strings: string[] = [];

  private constructor(archive: Archive, part: string, is1904: boolean) {
    this.archive = archive;
    this.part = part;
    this.is1904 = is1904;
  }

  static async open(archive: Archive): Promise<Book> {
    await checkVersion(archive);
    const part = await archive.related('', 'officeDocument');
    if (part === undefined) throw unreadable('it has no sheets');
    const [settings] = await archive.elements(part, 'workbookPr');
    const book = new Book(archive, part, /^(1|true)$/.test(settings?.date1904 ?? ''));
    const strings = await archive.related(part, 'sharedStrings');
    const visitor = sharedStringsVisitor((text) => book.strings.push(unescapeText(text)));
    if (strings !== undefined) await archive.walk(strings, visitor);
    return book;
  }

  /** The sheets that have cells, in the order of their tabs. */
  async sheets(): Promise<{ name: string; part: string }[]> {
    const relations = await this.archive.relations(this.part);
    return (await this.archive.elements(this.part, 'sheet')).flatMap(({ name = '', id }) => {
      const relation = relations.find((relation) => relation.id === id);
      return relation?.kind === 'worksheet' ? [{ name, part: relation.part }] : [];
    });
  }

  /** `style`, if it has a number format. Otherwise a style with this built-in one, added after the user's own. */
  async formatted(style: string | undefined, numberFormat: number): Promise<string> {
    const part = await this.archive.related(this.part, 'styles');
    if (part === undefined) throw unreadable('it has no styles');
    const styles: Attributes[] = [];
    let isInside = false;
    // Writers spell "General" as 0, or as a format of their own. 49 is text.
    const plain: (string | undefined)[] = ['0', '49'];
    await this.archive.walk(part, {
      open({ name, attributes }) {
        if (name === 'cellXfs') isInside = true;
        else if (name === 'xf' && isInside) styles.push(attributes);
        else if (name === 'numFmt' && /^general$/i.test(attributes.formatCode ?? '')) plain.push(attributes.numFmtId);
      },
      close({ name }) {
        if (name === 'cellXfs') isInside = false;
      },
    });
    if (style && !plain.includes(styles[Number(style)]?.numFmtId ?? '0')) return style;
    const known = styles.findIndex(({ numFmtId }) => numFmtId === String(numberFormat));
    if (known !== -1) return String(known);
    const added = `<xf numFmtId="${numberFormat}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>`;
    await this.archive.edit(part, (xml) => {
      if (!xml.includes('</cellXfs>')) throw unreadable('its styles have an unknown layout');
      return xml
        .replace(/<cellXfs\b[^>]*>/, `<cellXfs count="${styles.length + 1}">`)
        .replace('</cellXfs>', `${added}</cellXfs>`);
    });
    return String(styles.length);
  }

  /** Keeps out older versions, which would work the summary out from the first sheet of samples alone. */
  async markNewestFormat(): Promise<void> {
    const part = await this.archive.related('', 'core-properties');
    if (part) await this.archive.edit(part, (xml) => xml.replace(VERSION, VERSION_MARK + FORMAT_VERSION));
  }
}

// A workbook whose properties were wiped is judged by its columns alone.
async function checkVersion(archive: Archive): Promise<void> {
  const part = await archive.related('', 'core-properties');
  const version = part && VERSION.exec(await archive.text(part))?.[1];
  if (Number(version) > FORMAT_VERSION) {
    throw new VisorError(
      'RESULT_FILE_NEWER',
      `It has format ${version}, and this Taskvisor knows format ${FORMAT_VERSION}. Upgrade, or name another file.`,
    );
  }
}
