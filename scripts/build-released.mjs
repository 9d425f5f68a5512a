// Builds the last release in .released, for the tests and benchmarks that run it beside the working tree.
import { tsImport } from 'tsx/esm/api';

const { buildReleased } = await tsImport('../packages/testkit/src/versions.ts', import.meta.url);
try {
  buildReleased();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
