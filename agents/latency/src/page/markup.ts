import { printable } from '../findings/wording.js';

/** HTML that we wrote. Any other value put into a template is text. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | number | false | undefined | readonly Content[];

/** Escapes all but `Markup`, for an element's text or a quoted attribute. `false` and `undefined` give nothing. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const filled = parts.map((part, index) => part.replace(/\n +/g, '\n') + sourceOf(values[index]));
  return new Markup(filled.join(''));
}

function sourceOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
