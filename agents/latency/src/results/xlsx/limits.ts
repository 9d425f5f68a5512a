/** Excel's and LibreOffice's limit, with the header. */
export const MAX_SHEET_ROWS = 1_048_576;

/** Rows are read, packed and copied in blocks of about this much XML. */
export const BLOCK_BYTES = 2 ** 20;
