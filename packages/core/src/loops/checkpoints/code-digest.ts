const PART_LENGTH = 16;
const METHOD = /^\d+:/;

/**
 * What differs between the run that stored a result and this one. A digest is 16 characters for the program's modules
 * and, in a job with `files`, 16 more for those. Files are compared only if both runs had some, and modules only if
 * both digests begin with the same method, such as `2:`.
 */
export function changeBetween(stored: string, current: string): 'program' | 'files' | undefined {
  if (stored === current) return undefined;
  const isComparable = METHOD.exec(stored)?.[0] === METHOD.exec(current)?.[0];
  if (isComparable && stored.slice(0, PART_LENGTH) !== current.slice(0, PART_LENGTH)) return 'program';
  if (stored.slice(PART_LENGTH) === current.slice(PART_LENGTH)) return undefined;
  return stored.length > PART_LENGTH && current.length > PART_LENGTH ? 'files' : undefined;
}
