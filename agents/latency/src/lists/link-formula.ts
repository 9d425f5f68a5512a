import { indexOfLetter } from './table.js';

const MAX_FORMULA_LENGTH = 8192;
// A string, or a cell as Excel (A2) or OpenDocument ([.A2]) names it.
const TERM = String.raw`"(?:[^"]|"")*"|\[\.\$?[A-Z]{1,3}\$?\d+\]|\$?[A-Z]{1,3}\$?\d+`;
const JOINED = String.raw`(?:${TERM})(?:\s*&\s*(?:${TERM}))*`;
const CONCATENATED = String.raw`[\w.]*CONCAT(?:ENATE)?\(\s*((?:${TERM})(?:\s*[&,;]\s*(?:${TERM}))*)\s*\)`;
const START = String.raw`^(?:\w+:)?=?\s*`;
const LINK = new RegExp(String.raw`${START}HYPERLINK\(\s*(?:${CONCATENATED}|(${JOINED}))\s*[,;)]`, 'i');
const TEXT = new RegExp(String.raw`${START}(?:${CONCATENATED}|(${JOINED}))\s*$`, 'i');

export interface Place {
  line: number;
  index: number;
}

export interface Formula {
  text: string;
  /** Where it was written. In a cell that shares it, references without a `$` move along. */
  origin: Place;
}

export function isLinkFormula(text: string): boolean {
  return /HYPERLINK\(/i.test(text);
}

/** The target of a `HYPERLINK` formula, or the value of another, if it only joins strings and cells. */
export function evaluate({ text, origin }: Formula, at: Place, cellAt: (place: Place) => string): string | undefined {
  const match = text.length > MAX_FORMULA_LENGTH ? null : (LINK.exec(text) ?? TEXT.exec(text));
  const values = (match?.[1] ?? match?.[2])?.match(new RegExp(TERM, 'gi'))?.map((term) => {
    if (term.startsWith('"')) return term.slice(1, -1).replaceAll('""', '"');
    const reference = term.replace(/[[.\]]/g, '');
    const { line, index } = placeOf(reference);
    return cellAt({
      line: /\$\d/.test(reference) ? line : line + at.line - origin.line,
      index: reference.startsWith('$') ? index : index + at.index - origin.index,
    });
  });
  if (values === undefined || values.reduce((sum, value) => sum + value.length, 0) > MAX_FORMULA_LENGTH)
    return undefined;
  return values.join('');
}

export function placeOf(reference: string): Place {
  const [, letters = 'A', digits = '0'] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/i.exec(reference) ?? [];
  return { line: Number(digits), index: indexOfLetter(letters) };
}
