// Uses a private part of Piscina: it starts the worker.js beside it, so the build puts one there.
// A bundle of its own, which only a master with threads loads.
export { Piscina } from 'piscina';
