import { task } from 'taskvisor';

export const increment = task('addOne', (n: number) => n + 1);

export interface Order {
  id: number;
  customer: string;
  price: number;
  isRush: boolean;
}

export interface Bill {
  id: number;
  customer: string;
  total: number;
}

export const bill = task(
  'bill',
  ({ id, customer, price, isRush }: Order): Bill => ({ id, customer, total: isRush ? price + 5 : price }),
);

export const echo = task('echoBytes', (bytes: Buffer) => bytes);

const never = new Int32Array(new SharedArrayBuffer(4));

/** Holds its agent for `shared` ms, as arithmetic would, but leaves the CPU to the master and the proxies. */
export const hold = task<number, number, number>('hold', (n, { shared }) => {
  Atomics.wait(never, 0, 0, shared);
  return n + 1;
});
