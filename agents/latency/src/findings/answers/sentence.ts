import { byName, figure } from '../wording.js';

/** Text with its URLs and its main words marked, for the page and the terminal to show each in its own way. */
export type Sentence = (string | { url: string } | { strong: string })[];

/** A paragraph, and the list that it leads to. */
export interface Statement {
  text: Sentence;
  items?: Sentence[];
}

/** What a run says on one question. */
export interface Answer {
  topic: 'Slowest' | 'Failing' | 'Not measured' | 'Changed' | 'Certificates';
  /** `good`: there is nothing to tell. */
  tone: 'good' | 'plain' | 'warning' | 'bad';
  statements: Statement[];
  /** Whether the statements leave some cases out. */
  isCut?: boolean;
}

type Value = Sentence | Sentence[number] | false | undefined;

/** A template for a sentence. `false` and `undefined` give nothing. */
export function say(texts: TemplateStringsArray, ...values: Value[]): Sentence {
  return texts.flatMap((text, at) => [text, values[at] || []].flat());
}

export function strong(text: string): Sentence[number] {
  return { strong: text };
}

/** As "a, b and c", or "a, b and 7 more". */
export function listOf(items: Value[], most = Number.POSITIVE_INFINITY): Sentence {
  const shown = items.length > most ? [...items.slice(0, most), `${figure(items.length - most)} more`] : items;
  return shown.flatMap((item, at) => say`${at > 0 && (at === shown.length - 1 ? ' and ' : ', ')}${item}`);
}

export function urlsOf(urls: string[], most: number): Sentence {
  return listOf(
    urls.map((url) => ({ url })),
    most,
  );
}

export function placesOf(places: string[], isEverywhere = false): Sentence {
  if (isEverywhere && places.length > 2) return [`all ${figure(places.length)} regions`];
  return listOf(places.toSorted(byName).map(strong));
}
