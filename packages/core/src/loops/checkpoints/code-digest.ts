const PART_LENGTH = 16;

/**
 * What differs between the run that stored a result and this one. A digest is 16 hex digits for the program's modules
 * and, in a job with `files`, 16 more for those. Files are compared only if both runs had some.
 */
export function changeBetween(stored: string, current: string): 'program' | 'files' | undefined {
  if (stored === current) return undefined;
  if (stored.slice(0, PART_LENGTH) !== current.slice(0, PART_LENGTH)) return 'program';
  return stored.length > PART_LENGTH && current.length > PART_LENGTH ? 'files' : undefined;
}
