// A bundle of its own, which only a master with threads loads.
export { Piscina } from 'piscina';
