export type Value = string | number | boolean | null;

const DAY_MS = 86_400_000;
const MAX_CELL_CHARACTERS = 32_767;

/** Text is written inline, where it cannot be a formula and needs no entry among the shared strings. */
export function rowXml(number: number, values: readonly Value[], styles: readonly (string | undefined)[]): string {
  const cells = values.map((value, column) => {
    if (value === null) return '';
    const start = `<c r="${columnName(column)}${number}"${styles[column] ? ` s="${Number(styles[column])}"` : ''}`;
    if (typeof value === 'number') return Number.isFinite(value) ? `${start}><v>${value}</v></c>` : '';
    if (typeof value === 'boolean') return `${start} t="b"><v>${Number(value)}</v></c>`;
    const space = value === value.trim() ? '' : ' xml:space="preserve"';
    return `${start} t="inlineStr"><is><t${space}>${escapeText(value.slice(0, MAX_CELL_CHARACTERS))}</t></is></c>`;
  });
  return `<row r="${number}">${cells.join('')}</row>`;
}

/** From 0. Our sheets end before Z. */
export function columnName(column: number): string {
  return String.fromCharCode(65 + column);
}

export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return column - 1;
}

/** A spreadsheet counts time in days, from an epoch that its workbook chooses. */
export function serialOf(iso: string, is1904: boolean): number {
  return Date.parse(iso) / DAY_MS + (is1904 ? 24_107 : 25_569);
}

// Workbooks spell what XML cannot hold as _xHHHH_, so text that looks like that needs its underscore spelled so too.
function escapeText(text: string): string {
  if (!/[^ -~]|[&<>]|_x/.test(text)) return text;
  return text
    .replace(
      /[\p{Cc}\p{Cs}\uFFFE\uFFFF]|_(?=x[\dA-Fa-f]{4}_)/gu,
      (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
