import { walkXml, type XmlSource } from '../formats/xml-walk.js';
import type { Grid } from './grid.js';
import { type Formula, placeOf } from './link-formula.js';

/** Fills a grid from an XLSX worksheet. `targets` has the URL of each link, by its id. */
export function readSheet(xml: XmlSource, grid: Grid, strings: string[], targets: Map<string, string>): void {
  // A formula that was filled down is written in its first cell alone.
  const shared = new Map<string, Formula>();
  const links: { range: string; target: string }[] = [];
  let line = 0;
  let index = -1;
  let value = '';
  let formula: Formula | undefined;
  walkXml(xml, {
    open({ name: tag, attributes: { r, ref, id } }) {
      if (tag === 'row') [line, index] = [Number(r) || line + 1, -1];
      if (tag === 'c') [index, value, formula] = [r ? placeOf(r).index : index + 1, '', undefined];
      if (tag === 'hyperlink' && ref && id) links.push({ range: ref, target: targets.get(id) ?? '' });
    },
    close({ name: tag, parent, attributes: { t, si }, text }) {
      if (tag === 'v' || (tag === 't' && parent !== 'rPh')) value += text;
      if (tag === 'f') {
        formula = text === '' ? shared.get(si ?? '') : { text, origin: { line, index } };
        if (formula && si !== undefined) shared.set(si, formula);
      }
      if (tag !== 'c') return;
      if (value !== '') grid.put({ line, index }, unescapeCell(t === 's' ? (strings[Number(value)] ?? '') : value));
      if (formula) grid.putFormula({ line, index }, formula);
    },
  });
  for (const { range, target } of links) {
    const [first = '', last = first] = range.split(':');
    const [from, to] = [placeOf(first), placeOf(last)];
    grid.spend(Math.max(0, to.line - from.line));
    for (let row = from.line; row <= to.line; row++) {
      const at = { line: row, index: from.index };
      if (grid.get(at) !== '') grid.putLink(at, target);
    }
  }
}

function unescapeCell(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
