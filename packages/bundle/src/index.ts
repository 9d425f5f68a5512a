export { listFiles } from './file-list.js';
export { buildProgram } from './program/build.js';
export { importModule } from './program/import-module.js';
export { importSource, localSource } from './program/local-source.js';
export type { Program } from './program/program.js';
export { trimCache } from './shipment/cache.js';
export { type Installed, installShipment } from './shipment/install.js';
export { packProgram, type Shipment } from './shipment/pack.js';
export type { Part } from './shipment/part-writer.js';
