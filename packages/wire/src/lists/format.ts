/** The prefix, then the number of values and the sizes of the four columns: whole values, layout, numbers, text. */
export const LIST_HEADER_BYTES = 24;

/** Bits of the prefix's third byte. */
export const FLAG = { float64: 1, utf16: 2 } as const;

/** The layout column says what comes next, and from which column. Some codes are followed by counts. */
export const CODE = {
  number: 0,
  /** Its length in UTF-16 units. */
  string: 1,
  undefined: 2,
  null: 3,
  false: 4,
  true: 5,
  /** Its length, then its elements. */
  array: 6,
  /** The number of keys, the length of each, then the fields. The keys become the next shape. */
  newShape: 7,
  /** The index of a shape, then the fields. */
  knownShape: 8,
  /** The size of a value as `encode` writes it. */
  whole: 9,
  /** Its time is the next number. */
  date: 10,
} as const;

/** Values that nest deeper are written whole, which is also what finds a cycle. */
export const MAX_COLUMN_DEPTH = 16;

/** From this many numbers on, a DataView earns the cost of making it. */
export const BULK_NUMBERS = 16;
