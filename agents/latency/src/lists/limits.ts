import { VisorError } from 'taskvisor';

export const MAX_URLS = 1_000_000;
export const MAX_BYTES = 100 * 1024 * 1024;
/** Leaves room for titles and a header above a full list. */
export const MAX_ROWS = MAX_URLS + 100;
export const MAX_CELLS = 20_000_000;
export const MAX_COLUMNS = 16_384;

export function tooLarge(name: string, what: string): VisorError {
  return new VisorError('LIST_TOO_LARGE', `${name} has more than ${what}. Split it into smaller lists.`);
}

export function tooManyUrls(name: string): VisorError {
  return tooLarge(name, 'a million URLs or rows');
}

/** Refuses an overlong list by counting a global pattern, which is far quicker than parsing it. */
export function checkCount(name: string, text: string, row: RegExp): void {
  let rows = 0;
  while (row.test(text)) if (++rows > MAX_ROWS) throw tooManyUrls(name);
}
