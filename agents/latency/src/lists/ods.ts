import { VisorError } from 'taskvisor';
import { type Attributes, walkXml, type XmlElement } from '../formats/xml-walk.js';
import { Grid, type Usage } from './grid.js';
import { listXml } from './list-xml.js';

const SPACES: Record<string, string> = { s: ' ', tab: '\t', 'line-break': '\n' };
// Comments and drawings have paragraphs and tables of their own.
const ASIDES = new Set(['annotation', 'frame', 'custom-shape', 'shapes', 'tracked-changes', 'dde-links']);

interface Cell {
  index: number;
  repeats: number;
  text: string;
  links: Set<string>;
  formula: string | undefined;
}

/** The visible sheets of an OpenDocument spreadsheet, by title, from its `content.xml` or from a flat file. */
export function readOds(name: string, xml: string): [string, Grid][] {
  const usage: Usage = { rows: 0, cells: 0 };
  const sheets: [string, Grid][] = [];
  const hiddenStyles = new Set<string | undefined>();
  const open: XmlElement[] = [];
  let isSpreadsheet = false;
  let grid: Grid | undefined;
  let asides = 0;
  let [line, index] = [1, 0];
  let cells: Cell[] = [];
  let links = new Set<string>();
  let paragraphs: string[] = [];
  walkXml(listXml(name, xml), {
    open(element) {
      const { name: tag, parent, attributes } = element;
      if (tag === 'table-properties' && attributes.display === 'false') hiddenStyles.add(open.at(-1)?.attributes.name);
      open.push(element);
      if (ASIDES.has(tag)) asides++;
      isSpreadsheet ||= tag === 'spreadsheet';
      if (tag !== 'table' || parent !== 'spreadsheet') return;
      grid = hiddenStyles.has(attributes['style-name'] ?? '') ? undefined : new Grid(name, usage);
      if (grid) sheets.push([attributes.name ?? '', grid]);
      line = 1;
    },
    close({ name: tag, attributes, text }) {
      open.pop();
      if (ASIDES.has(tag)) asides--;
      else if (asides > 0 || grid === undefined) return;
      else if (tag === 'p' || tag === 'h') paragraphs.push(text);
      else if (tag === 'table-cell' || tag === 'covered-table-cell') {
        const repeats = repeatsOf(attributes, 'number-columns-repeated');
        const cell = { index, repeats, text: paragraphs.join('\n').trim(), links, formula: attributes.formula };
        // A merged cell hides what the cells under it hold.
        if (tag === 'table-cell' && (cell.text !== '' || cell.formula)) cells.push(cell);
        [index, paragraphs, links] = [index + repeats, [], new Set()];
      } else if (tag === 'table-row') {
        const end = line + repeatsOf(attributes, 'number-rows-repeated');
        // A sheet often ends in one empty row that is repeated a million times.
        if (cells.length > 0) for (; line < end; line++) for (const cell of cells) putCell(grid, line, cell);
        [line, index, cells] = [end, 0, []];
      } else if (tag === 'span' || tag === 'a' || tag in SPACES) {
        if (tag === 'a' && attributes.href) links.add(attributes.href);
        // The parent has its text up to here, so this keeps the order of the runs.
        const parent = open.at(-1);
        if (parent) parent.text += SPACES[tag] ?? text;
      }
    },
  });
  if (isSpreadsheet) return sheets;
  throw new VisorError(
    'LIST_UNREADABLE',
    `${name} is a document, but no spreadsheet. Save the list as text, CSV or ODS.`,
  );
}

function repeatsOf(attributes: Attributes, name: string): number {
  return Math.min(Math.max(1, Number.parseInt(attributes[name] ?? '', 10) || 1), 2 ** 31);
}

function putCell(grid: Grid, line: number, { index, repeats, text, links, formula }: Cell): void {
  for (let copy = 0; copy < repeats; copy++) {
    const at = { line, index: index + copy };
    // A cell with several links is a bad row, which the user is told of.
    grid.put(at, links.size > 1 ? [...links].join('\n') : text);
    if (links.size === 1) for (const target of links) grid.putLink(at, target);
    if (formula) grid.putFormula(at, { text: formula, origin: at });
  }
}
