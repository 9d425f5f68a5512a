const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 2 });
const NAMES = new Intl.Collator('en', { numeric: true });
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

export function figure(value: number): string {
  return (value < 10 ? SMALL : WHOLE).format(value);
}

export function duration(ms: number | null): string {
  return ms === null ? '–' : `${figure(ms)} ms`;
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** As `5 Mar 2026`, from a day or a time in ISO 8601. */
export function dateOf(day: string): string {
  const date = new Date(day);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

export function byName(a: string, b: string): number {
  return NAMES.compare(a, b);
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A control character could hide text, drive a terminal, or make one URL read as another. */
export function printable(text: string): string {
  return text.replace(/(?!\n)[\p{Cc}\p{Bidi_Control}]/gu, '\uFFFD');
}
