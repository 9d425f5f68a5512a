import type { Sentence, Statement } from '../findings/answers/sentence.js';
import { html, type Markup } from './markup.js';

/** How sentences name URLs. */
export interface UrlNames {
  labels: Map<string, string>;
  /** For each URL that the page lists, in order, the id of its details. */
  ids: Map<string, string>;
}

export function statement({ text, items }: Statement, names: UrlNames): Markup {
  const list = items && html`<ul>${items.map((item) => html`<li>${sentence(item, names)}</li>`)}</ul>`;
  return html`<p>${sentence(text, names)}</p>${list}\n`;
}

function sentence(parts: Sentence, { labels, ids }: UrlNames): Markup {
  return html`${parts.map((part) => {
    if (typeof part === 'string') return unbroken(part);
    if ('strong' in part) return html`<strong>${unbroken(part.strong)}</strong>`;
    const [label, id] = [labels.get(part.url) ?? part.url, ids.get(part.url)];
    return id === undefined ? html`<span class="url">${label}</span>` : html`<a class="url" href="#${id}">${label}</a>`;
  })}`;
}

function unbroken(text: string): string {
  return text.replace(/(?<=\d) (?=ms\b)/g, '\u00A0');
}
