import { quoted } from './web-address.js';

const MAX_LINES_NAMED = 5;

/** A place that can be read in two ways, and the way that was taken. */
export interface Note {
  line: number;
  what: string;
  /** Notes with the same remedy make one warning. */
  remedy: string;
  /** Set if the note matters only when this column of a table is read. */
  column?: number;
}

/** One warning for each kind of note, which names its first lines. */
export function warningsOf(name: string, unit: string, notes: Note[]): string[] {
  const kinds = new Map<string, { first: Note; lines: Set<number> }>();
  for (const note of notes.toSorted((a, b) => a.line - b.line)) {
    const kind = kinds.get(note.remedy) ?? { first: note, lines: new Set() };
    if (note.line !== kind.first.line) kind.lines.add(note.line);
    kinds.set(note.remedy, kind);
  }
  return [...kinds.values()].map(({ first, lines }) => {
    const named = shortList([...lines], String, MAX_LINES_NAMED);
    const likewise = lines.size > 0 ? ` (likewise ${unit}${lines.size > 1 ? 's' : ''} ${named})` : '';
    return `${name}, ${unit} ${first.line}: ${first.what}${likewise}. ${first.remedy}`;
  });
}

/** For a domain that was read as a URL where it could be a label. */
export function mayBeName({ line, text }: { line: number; text: string }): Note {
  return {
    line,
    what: `${quoted(text)} was read as a URL, and may be a name`,
    remedy: 'Start each URL with https://.',
  };
}

/** Names the first items for a message, and counts the rest. */
export function shortList<Item>(items: Item[], nameOf: (item: Item) => string, limit = 12): string {
  return (
    items.slice(0, limit).map(nameOf).join(', ') + (items.length > limit ? ` and ${items.length - limit} more` : '')
  );
}
