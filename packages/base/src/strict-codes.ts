// Makes the compiler hold every `VisorError` in this repository to the catalogue, where it is made and where its code is
// compared. Nothing may import this file: tsconfig.json includes it, and the published types must not.
import type { VisorError } from './visor-error.js';

declare module './visor-error.js' {
  interface CodeChecks {
    strict: true;
  }
}

// @ts-expect-error If this compiles, the check is off.
'NOT_IN_THE_CATALOGUE' satisfies VisorError['code'];
