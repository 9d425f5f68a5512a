import { readFileSync } from 'node:fs';
import ExcelJS from 'exceljs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { COLUMNS } from '../../src/row.js';
import { scratch, stored } from './rig.js';

export const SAMPLES_PART = 'xl/worksheets/sheet1.xml';

export async function open(path) {
  const book = await new ExcelJS.Workbook().xlsx.readFile(path);
  const sheet = (name) => book.getWorksheet(name) as ExcelJS.Worksheet;
  return { book, samples: sheet('Samples'), summary: sheet('Summary') };
}

export function valuesOf(sheet) {
  return sheet
    .getSheetValues()
    .slice(2)
    .map((values) => Array.from({ length: sheet.columnCount }, (_, at) => plain(values[at + 1])));
}

// LibreOffice saves a boolean as the formula TRUE() or FALSE().
function plain(value) {
  return { 'TRUE()': true, 'FALSE()': false }[value?.formula] ?? value ?? null;
}

export function cellsOf(sample) {
  const date = (text) => text && new Date(text);
  return COLUMNS.map((column) => (['time', 'certExpires'].includes(column) ? date(sample[column]) : sample[column]));
}

/** The stored workbook, after another program changed and saved it. */
export async function savedAgain(change) {
  const path = scratch('out.xlsx', stored('xlsx'));
  const opened = await open(path);
  change(opened);
  await opened.book.xlsx.writeFile(path);
  return path;
}

export function withPart(name, change) {
  const parts = unzipSync(stored('xlsx'));
  return scratch('out.xlsx', zipSync({ ...parts, [name]: strToU8(change(strFromU8(parts[name] as Uint8Array))) }));
}

export function partOf(path, name) {
  return strFromU8(unzipSync(readFileSync(path))[name] as Uint8Array);
}

/** The stored workbook, whose last sample has moved down to leave room for one more. */
export function nearlyFull() {
  return withPart(SAMPLES_PART, (xml) => xml.replace(/( r="[A-Z]?)5"/g, (_, start) => `${start}1048575"`));
}

/** ExcelJS takes seconds over a million empty rows, so it gets a copy in which the last rows are 75 and 76. */
export function openFull(path) {
  const parts = unzipSync(readFileSync(path));
  for (const name of [SAMPLES_PART, 'xl/workbook.xml'])
    parts[name] = strToU8(partOf(path, name).replaceAll('104857', '7'));
  return open(scratch('out.xlsx', zipSync(parts)));
}

/** A user's formulas of each kind, with the results that they have over the stored samples. */
export function addFormulas({ book, samples }) {
  const mine = book.addWorksheet('Mine');
  mine.getCell('A1').value = { formula: 'COUNT(Samples!A:A)', result: 4 };
  mine.getCell('B1').value = { formula: '"n="&A1', result: 'n=4' };
  mine.getCell('C1').value = { formula: 'A1>4', result: false };
  mine.getCell('D1').value = { formula: 'SUM(Summary!D:D)', result: 4 };
  mine.fillFormula('A2:B2', 'COUNTA(Samples!A:A)', [5, 5]);
  mine.getCell('A3').value = { formula: 'COUNT(Samples!A:A)*{1,2}', result: 4, shareType: 'array', ref: 'A3:B3' };
  mine.getCell('B3').value = 8;
  book.definedNames.add('Mine!$A$1', 'Größe');
  book.addWorksheet('Named').getCell('A1').value = { formula: 'Größe*10', result: 40 };
  book.addWorksheet('Apart').addRow([2, { formula: 'A1*3', result: 6 }]);
  samples.getCell('Y2').value = { formula: 'COUNT(A:A)', result: 4 };
}
