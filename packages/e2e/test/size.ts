/** `npm run test:long` runs the files that import this, with each trial at its full size. */
const IS_FULL_SIZE = process.env.TEST_FULL_SIZE !== undefined;

export const sized = (short, full) => (IS_FULL_SIZE ? full : short);
