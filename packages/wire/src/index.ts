export { VisorError } from './visor-error.js';
