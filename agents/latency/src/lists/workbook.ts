import { posix } from 'node:path';
import { VisorError } from 'taskvisor';
import { decodeList } from './list-text.js';
import { readSheet } from './sheet.js';
import type { Table } from './table.js';
import { quoted } from './web-address.js';
import { walkXml } from './xml-walk.js';
import { unzipParts } from './zip-parts.js';

const NEEDED_PARTS = /^xl[\\/](?:_rels[\\/]|worksheets[\\/]|workbook|sharedStrings).*\.(?:xml|rels)$/i;

/** The visible sheets of an XLSX file, in the order of their tabs. */
export function readWorkbook(name: string, bytes: Buffer): Table[] {
  const parts = unzipParts(name, bytes, NEEDED_PARTS);
  const xmlOf = (path: string): string => {
    const part = parts.get(path);
    if (part) return decodeList(name, part).text;
    const message = `${name} is a zip file, but not a whole XLSX workbook. Unpack it, or save it as XLSX or CSV.`;
    throw new VisorError('LIST_UNREADABLE', message);
  };
  const targetsOf = (path: string): Map<string, string> => {
    const targets = new Map<string, string>();
    const relations = `${posix.dirname(path)}/_rels/${posix.basename(path)}.rels`;
    if (!parts.has(relations)) return targets;
    walkXml(name, xmlOf(relations), {
      open: ({ attributes }) => targets.set(attributes.Id ?? '', attributes.Target ?? ''),
    });
    return targets;
  };

  const targets = targetsOf('xl/workbook.xml');
  const titles = new Map<string, string>();
  walkXml(name, xmlOf('xl/workbook.xml'), {
    open({ name: tag, attributes: { id = '', state = 'visible', name: title = '' } }) {
      if (tag !== 'sheet' || state !== 'visible') return;
      const path = posix.resolve('/xl', targets.get(id) ?? '').slice(1);
      if (!/^xl\/(?:chart|dialog|macro)sheets\//.test(path)) titles.set(path, title);
    },
  });
  const stringsPath = [...parts.keys()].find((path) => /^xl\/sharedStrings/i.test(path));
  const strings = stringsPath ? readStrings(name, xmlOf(stringsPath)) : [];
  return [...titles].map(([path, title]) => ({
    name: titles.size > 1 ? `${name}, sheet ${quoted(title)}` : name,
    unit: 'row',
    rows: readSheet(name, xmlOf(path), strings, targetsOf(path)),
  }));
}

function readStrings(name: string, xml: string): string[] {
  const strings: string[] = [];
  let runs = '';
  walkXml(name, xml, {
    close({ name: tag, parent, text }) {
      // An rPh holds the pronunciation of the text.
      if (tag === 't' && parent !== 'rPh') runs += text;
      if (tag !== 'si') return;
      strings.push(runs);
      runs = '';
    },
  });
  return strings;
}
