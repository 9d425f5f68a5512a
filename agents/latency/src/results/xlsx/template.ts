import { COLUMNS } from '../../row.js';
import { columnName, rowXml } from './cells.js';

/** Format 2 may have sheets that go on from a full one. A workbook stays in format 1 until it needs one. */
export const FORMAT_VERSION = 2;
/** Kept among the keywords, which every spreadsheet program carries along when it saves. */
export const VERSION_MARK = 'taskvisor-latency-';

export interface Table {
  name: string;
  columns: readonly string[];
}

export const SAMPLES: Table = { name: 'Samples', columns: COLUMNS };
export const SUMMARY: Table = {
  name: 'Summary',
  columns: ['day', 'url', 'region', 'samples', 'medianMs', 'p95Ms', 'failures'],
};

export const FROZEN_HEADER =
  '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>';

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPE = 'application/vnd.openxmlformats-';

// Places in `cellXfs` below.
const STYLE = { plain: 0, header: 1, time: 2, day: 3, ms: 4 };
const WIDTHS: Record<string, number> = { time: 20, certExpires: 20, url: 44, finalUrl: 44, ip: 18, error: 22 };

/** The parts of a workbook with our two sheets, and no rows yet. */
export function emptyWorkbook(): Map<string, Buffer> {
  const sheets = [SAMPLES, SUMMARY];
  const each = (xml: (number: number, name: string) => string): string =>
    sheets.map(({ name }, at) => xml(at + 1, name)).join('');
  const override = (part: string, type: string): string =>
    `<Override PartName="/${part}" ContentType="${TYPE}${type}+xml"/>`;
  const relation = (id: string, type: string, target: string): string =>
    `<Relationship Id="${id}" Type="${type}" Target="${target}"/>`;
  const style = (numberFormat: number, look = 0): string =>
    `<xf numFmtId="${numberFormat}" fontId="${look}" fillId="${look * 2}" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>`;
  const parts = {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
      <Default Extension="rels" ContentType="${TYPE}package.relationships+xml"/>
      <Default Extension="xml" ContentType="application/xml"/>
      ${override('docProps/core.xml', 'package.core-properties')}
      ${override('xl/workbook.xml', 'officedocument.spreadsheetml.sheet.main')}
      ${override('xl/styles.xml', 'officedocument.spreadsheetml.styles')}
      ${each((number) => override(`xl/worksheets/sheet${number}.xml`, 'officedocument.spreadsheetml.worksheet'))}
      </Types>`,
    '_rels/.rels': `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">
      ${relation('rId1', `${RELATIONS}/officeDocument`, 'xl/workbook.xml')}
      ${relation('rId2', `${SCHEMAS}/package/2006/relationships/metadata/core-properties`, 'docProps/core.xml')}
      </Relationships>`,
    'docProps/core.xml': `<cp:coreProperties xmlns:cp="${SCHEMAS}/package/2006/metadata/core-properties">
      <cp:keywords>${VERSION_MARK}1</cp:keywords></cp:coreProperties>`,
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><workbookPr/><bookViews><workbookView/></bookViews>
      <sheets>${each((number, name) => `<sheet name="${name}" sheetId="${number}" r:id="rId${number}"/>`)}</sheets>
      <definedNames>${sheets.map(filterName).join('')}</definedNames><calcPr/></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">
      ${each((number) => relation(`rId${number}`, `${RELATIONS}/worksheet`, `worksheets/sheet${number}.xml`))}
      ${relation('rId3', `${RELATIONS}/styles`, 'styles.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts count="3">
      <numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/>
      <numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd"/><numFmt numFmtId="166" formatCode="0.0"/></numFmts>
      <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
      <font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
      <fills count="3"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
      <fill><patternFill patternType="solid"><fgColor rgb="FFE4E9F0"/></patternFill></fill></fills>
      <borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
      <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
      <cellXfs count="5">${style(0)}${style(0, 1)}${style(164)}${style(165)}${style(166)}</cellXfs>
      <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
    'xl/worksheets/sheet1.xml': emptySheet(SAMPLES.columns),
    'xl/worksheets/sheet2.xml': emptySheet(SUMMARY.columns),
  };
  const file = (xml: string): Buffer =>
    Buffer.from(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${xml.replace(/\n */g, '')}`);
  return new Map(Object.entries(parts).map(([name, xml]) => [name, file(xml)]));
}

/** The name by which a spreadsheet knows the filter of the sheet at this place. */
export function filterName({ name, columns }: Table, at: number): string {
  const range = `${name.includes(' ') ? `'${name}'` : name}!$A$1:$${columnName(columns.length - 1)}$1`;
  return `<definedName name="_xlnm._FilterDatabase" localSheetId="${at}" hidden="1">${range}</definedName>`;
}

function emptySheet(columns: readonly string[]): string {
  const range = `A1:${columnName(columns.length - 1)}1`;
  const widths = columns.map(
    (name, at) =>
      `<col min="${at + 1}" max="${at + 1}" width="${WIDTHS[name] ?? 14}" style="${styleOf(name)}" customWidth="1"/>`,
  );
  const styles = columns.map(() => String(STYLE.header));
  return `<worksheet ${MAIN}><dimension ref="${range}"/>${FROZEN_HEADER}
    <cols>${widths.join('')}</cols><sheetData>${rowXml(1, columns, styles)}</sheetData>
    <autoFilter ref="${range}"/></worksheet>`;
}

function styleOf(column: string): number {
  if (column === 'time' || column === 'certExpires') return STYLE.time;
  if (column === 'day') return STYLE.day;
  return column.endsWith('Ms') ? STYLE.ms : STYLE.plain;
}
