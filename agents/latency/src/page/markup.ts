/** HTML that we wrote. Any other value put into a template is text. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | number | false | readonly Content[];

/** Escapes every value that is not `Markup`, for an element's text or a quoted attribute. `false` gives nothing. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const filled = parts.map((part, index) => part.replace(/\n +/g, '\n') + sourceOf(values[index] ?? false));
  return new Markup(filled.join(''));
}

function sourceOf(content: Content): string {
  if (content === false) return '';
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  // A control character could hide text, or make one URL read as another.
  return String(content)
    .replace(/(?!\n)[\p{Cc}\p{Bidi_Control}]/gu, '\uFFFD')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
