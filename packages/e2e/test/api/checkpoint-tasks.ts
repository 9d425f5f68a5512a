import { task } from 'taskvisor';

/** `stamp` differs for every run of an item, so an equal one came from the checkpoint. */
export const stamp = task('stamp', (item, { index }) => ({ item, index, stamp: Math.random() }));
export const otherStamp = task('otherStamp', (item) => ({ item, stamp: Math.random() }));
export const fussy = task('fussy', (item, { index }) => {
  if (item % 3 === 0) throw new Error(`no ${item} at ${index} ${Math.random()}`);
  return Math.random();
});
export const search = task('search', (item, { stop }) => {
  if (item === 50) stop();
  return item;
});
export const megabyte = task('megabyte', (item) => Buffer.alloc(1 << 20, item));
