/** Lines up rows under their headings, with no borders, so that `awk` and `grep` can read it too. */
export function formatTable(headings: string[], rows: (string | number)[][]): string {
  const lines = [headings, ...rows].map((row) => row.map((cell) => String(cell).replace(/\p{C}/gu, '?')));
  const widths = headings.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  const format = (cells: string[]): string => cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return lines.map((cells) => format(cells).trimEnd()).join('\n');
}
