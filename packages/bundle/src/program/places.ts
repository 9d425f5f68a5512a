import { createHash } from 'node:crypto';

/** A file that the built text refers to. On a node it lies in the mirrored tree, or in the runtime. */
export interface FileLocation {
  readonly within: 'tree' | 'runtime';
  readonly path: string;
}

const PLACEHOLDER = /"(taskvisor-place:[0-9a-f]{24})"/g;

/** Hands out placeholders, so that one build gives both the local and the shipped text. */
export class FileLocations {
  readonly byPlaceholder = new Map<string, FileLocation>();

  /** Made from the path, not counted: esbuild visits modules in any order, and equal programs must give equal text. */
  placeholder(place: FileLocation): string {
    const hash = createHash('sha256').update(`${place.within}:${place.path}`).digest('hex');
    const placeholder = `taskvisor-place:${hash.slice(0, 24)}`;
    this.byPlaceholder.set(placeholder, place);
    return placeholder;
  }
}

/** Puts a URL, absolute or relative to the text's own file, where each placeholder is. */
export function fillPlaces(
  code: string,
  places: ReadonlyMap<string, FileLocation>,
  urlOf: (place: FileLocation) => string,
): string {
  return code.replace(PLACEHOLDER, (literal, placeholder: string) => {
    const place = places.get(placeholder);
    return place === undefined ? literal : JSON.stringify(urlOf(place));
  });
}
