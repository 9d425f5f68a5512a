import { VisorError } from 'taskvisor';
import { readSharedStrings } from '../../formats/xlsx-parts.js';
import { type Attributes, walkXml } from '../../formats/xml-walk.js';
import { type Archive, unreadable } from './archive.js';
import { unescapeText } from './cells.js';
import { FORMAT_VERSION, VERSION_MARK } from './template.js';

/** What the sheets of a workbook share. */
export class Book {
  readonly archive: Archive;
  readonly part: string;
  readonly is1904: boolean;
  readonly strings: string[];

  constructor(archive: Archive) {
    this.archive = archive;
    checkVersion(archive);
    const part = archive.related('', 'officeDocument');
    if (part === undefined) throw unreadable('it has no sheets');
    this.part = part;
    this.is1904 = /^(1|true)$/.test(archive.elements(part, 'workbookPr')[0]?.date1904 ?? '');
    const strings = archive.related(part, 'sharedStrings');
    this.strings = strings === undefined ? [] : readSharedStrings(archive.xml(strings)).map(unescapeText);
  }

  partOfSheet(name: string): string {
    const sheets = this.archive.elements(this.part, 'sheet');
    const sheet = sheets.find((sheet) => sheet.name?.trim().toLowerCase() === name.toLowerCase());
    const part = this.archive.relations(this.part).find((relation) => relation.id === sheet?.id)?.part;
    if (part !== undefined) return part;
    const message = `It has no sheet "${name}". If that was renamed, give it its name back; or name another file.`;
    throw new VisorError('RESULT_FILE_COLUMNS', message);
  }

  /** `style`, if it has a number format. Otherwise a style with this built-in one, added after the user's own. */
  formatted(style: string | undefined, numberFormat: number): string {
    const part = this.archive.related(this.part, 'styles');
    if (part === undefined) throw unreadable('it has no styles');
    const styles: Attributes[] = [];
    let isInside = false;
    walkXml(this.archive.xml(part), {
      open({ name, attributes }) {
        if (name === 'cellXfs') isInside = true;
        else if (name === 'xf' && isInside) styles.push(attributes);
      },
      close({ name }) {
        if (name === 'cellXfs') isInside = false;
      },
    });
    // Writers spell "General" as 0, or as a format of their own. 49 is text.
    const general = this.archive
      .elements(part, 'numFmt')
      .filter(({ formatCode }) => /^general$/i.test(formatCode ?? ''));
    const plain = ['0', '49', ...general.map(({ numFmtId }) => numFmtId)];
    if (style !== undefined && !plain.includes(styles[Number(style)]?.numFmtId ?? '0')) return style;
    const known = styles.findIndex(({ numFmtId }) => numFmtId === String(numberFormat));
    if (known !== -1) return String(known);
    const added = `<xf numFmtId="${numberFormat}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>`;
    this.archive.edit(part, (xml) => {
      if (!xml.includes('</cellXfs>')) throw unreadable('its styles have an unknown layout');
      return xml
        .replace(/<cellXfs\b[^>]*>/, `<cellXfs count="${styles.length + 1}">`)
        .replace('</cellXfs>', `${added}</cellXfs>`);
    });
    return String(styles.length);
  }

  /** Users' formulas hold results from before the new rows, until the spreadsheet is told to work them out again. */
  recalculateOnOpen(): void {
    this.archive.edit(this.part, (xml) => {
      if (xml.includes('<calcPr')) {
        return xml.replace(/ fullCalcOnLoad="\w*"/, '').replace('<calcPr', '<calcPr fullCalcOnLoad="1"');
      }
      const before = /^.*(<\/(sheets|functionGroups|externalReferences|definedNames)>|<definedNames\s*\/>)/s;
      return xml.replace(before, '$&<calcPr fullCalcOnLoad="1"/>');
    });
  }
}

// A workbook whose properties were wiped is judged by its columns alone.
function checkVersion(archive: Archive): void {
  const part = archive.related('', 'core-properties');
  const version = part && new RegExp(`${VERSION_MARK}(\\d+)`).exec(archive.get(part).toString())?.[1];
  if (Number(version) > FORMAT_VERSION) {
    throw new VisorError(
      'RESULT_FILE_NEWER',
      `It has format ${version}, and this Taskvisor knows format ${FORMAT_VERSION}. Upgrade, or name another file.`,
    );
  }
}
