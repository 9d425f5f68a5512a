import { html, type Markup } from './markup.js';

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 2 });
const DATE = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric', timeZone: 'UTC' });

export function figure(value: number): string {
  return (value < 10 ? SMALL : WHOLE).format(value);
}

export function duration(ms: number | null): string {
  return ms === null ? '–' : `${figure(ms)} ms`;
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function dateOf(day: string): string {
  return DATE.format(new Date(day));
}

/** Drops the usual scheme, and the middle of a long URL: both ends tell URLs apart. */
export function urlLabel(url: string): Markup {
  const characters = [...url.replace(/^https:\/\//, '').replace(/^([^/]*)\/$/, '$1')];
  const text = (characters.length > 64 ? [...characters.slice(0, 41), '…', ...characters.slice(-22)] : characters).join(
    '',
  );
  return html`${text.split(/(?=[/?&])/).map((part) => html`<wbr>${part}`)}`;
}
