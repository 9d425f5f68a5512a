import { posix } from 'node:path';
import { VisorError } from 'taskvisor';
import { readRelations, readSharedStrings, relationsPartOf } from '../formats/xlsx-parts.js';
import { walkXml } from '../formats/xml-walk.js';
import { unzipMatching } from '../formats/zip.js';
import { Grid, type Usage } from './grid.js';
import { MAX_BYTES, tooLarge } from './limits.js';
import { decodeList } from './list-text.js';
import { listXml } from './list-xml.js';
import { readOds } from './ods.js';
import { readSheet } from './sheet.js';
import type { Table } from './table.js';
import { quoted } from './web-address.js';

const NEEDED_PARTS =
  /^(?:xl[\\/](?:_rels[\\/]|worksheets[\\/]|workbook|sharedStrings).*\.(?:xml|rels)|content\.xml|META-INF\/manifest\.xml)$/i;

/** The visible sheets of an XLSX or ODS file, in the order of their tabs. */
export function readWorkbook(name: string, bytes: Buffer): Table[] {
  const parts = unzipWorkbook(name, bytes);
  if (parts.get('META-INF/manifest.xml')?.includes('encryption-data')) {
    throw new VisorError('LIST_UNREADABLE', `${name} has a password. Save it with none.`);
  }
  const content = parts.get('content.xml');
  return content ? readFlatOds(name, decodeList(name, content).text) : tablesOf(name, readXlsx(name, parts));
}

/** The visible sheets of an OpenDocument spreadsheet that is one XML text. */
export function readFlatOds(name: string, xml: string): Table[] {
  return tablesOf(name, readOds(name, xml));
}

function tablesOf(name: string, sheets: [string, Grid][]): Table[] {
  return sheets.map(([title, grid]) => grid.toTable(sheets.length > 1 ? `${name}, sheet ${quoted(title)}` : name));
}

function readXlsx(name: string, parts: Map<string, Buffer>): [string, Grid][] {
  const xmlOf = (path: string): string => {
    const part = parts.get(path);
    if (part) return decodeList(name, part).text;
    const message = `${name} is a zip file, but not a whole XLSX or ODS workbook. Unpack it, or save it as XLSX or CSV.`;
    throw new VisorError('LIST_UNREADABLE', message);
  };
  const targetsOf = (path: string): Map<string, string> => {
    const part = relationsPartOf(path);
    const relations = parts.has(part) ? readRelations(listXml(name, xmlOf(part))) : [];
    return new Map(relations.map(({ id, target }) => [id, target]));
  };

  const targets = targetsOf('xl/workbook.xml');
  const titles = new Map<string, string>();
  walkXml(listXml(name, xmlOf('xl/workbook.xml')), {
    open({ name: tag, attributes: { id = '', state = 'visible', name: title = '' } }) {
      if (tag !== 'sheet' || state !== 'visible') return;
      const path = posix.resolve('/xl', targets.get(id) ?? '').slice(1);
      if (!/^xl\/(?:chart|dialog|macro)sheets\//.test(path)) titles.set(path, title);
    },
  });
  const stringsPath = [...parts.keys()].find((path) => /^xl\/sharedStrings/i.test(path));
  const strings = stringsPath ? readSharedStrings(listXml(name, xmlOf(stringsPath))) : [];
  const usage: Usage = { rows: 0, cells: 0 };
  return [...titles].map(([path, title]) => {
    const grid = new Grid(name, usage);
    readSheet(listXml(name, xmlOf(path)), grid, strings, targetsOf(path));
    return [title, grid];
  });
}

function unzipWorkbook(name: string, bytes: Buffer): Map<string, Buffer> {
  const limit = { maxBytes: MAX_BYTES, tooLarge: () => tooLarge(name, '100 MB when unpacked') };
  try {
    return unzipMatching(bytes, NEEDED_PARTS, limit);
  } catch (cause) {
    if (cause instanceof VisorError) throw cause;
    const message = `${name} is a damaged workbook (${(cause as Error).message}). Save it again, as XLSX or CSV.`;
    throw new VisorError('LIST_UNREADABLE', message, { cause });
  }
}
