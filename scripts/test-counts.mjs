// Prints the counts of vitest's JSON reports as one line, and fails unless tests ran and none failed.
import { existsSync, readFileSync } from 'node:fs';

// A run that never got as far as its report counts as one failure.
const NO_REPORT = { status: 'failed', assertionResults: [] };

const files = process.argv
  .slice(2)
  .flatMap((report) => (existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : NO_REPORT));
const statuses = files.flatMap((file) => {
  const own = file.assertionResults.map((test) => test.status);
  // A file that fails to load, or fails in a hook, has no failed test to show for it.
  return file.status === 'failed' && !own.includes('failed') ? [...own, 'failed'] : own;
});
const passed = statuses.filter((status) => status === 'passed').length;
const failed = statuses.filter((status) => status === 'failed').length;
const skipped = statuses.length - passed - failed;

console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
if (failed > 0 || passed === 0) process.exitCode = 1;
