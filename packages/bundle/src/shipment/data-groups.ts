import { createHash } from 'node:crypto';
import type { PartFile } from './part-writer.js';

const LARGE_FILE_BYTES = 1024 ** 2;
const MAX_GROUP_BYTES = 4 * 1024 ** 2;

/**
 * Shares sorted data files out among parts: a large file has its own, and small ones go together, as each part costs
 * a round trip. One name in 256 ends a group, so that a new file changes its own group and not all that follow.
 */
export function groupDataFiles(files: readonly PartFile[]): PartFile[][] {
  const groups = files.filter((file) => file.bytes >= LARGE_FILE_BYTES).map((file) => [file]);
  let group: PartFile[] = [];
  let groupBytes = 0;
  for (const file of files.filter(({ bytes }) => bytes < LARGE_FILE_BYTES)) {
    if (group.length === 0) groups.push(group);
    group.push(file);
    groupBytes += file.bytes;
    if (groupBytes >= MAX_GROUP_BYTES || createHash('sha256').update(file.path).digest()[0] === 0) {
      group = [];
      groupBytes = 0;
    }
  }
  return groups;
}
