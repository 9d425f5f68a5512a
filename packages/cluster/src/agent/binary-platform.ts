import { closeSync, openSync, readSync } from 'node:fs';

const HEADER_BYTES = 20;
const ELF_CPUS: Record<number, string> = {
  3: 'ia32',
  21: 'ppc64',
  22: 's390x',
  40: 'arm',
  62: 'x64',
  183: 'arm64',
  243: 'riscv64',
};
const MACH_O_CPUS: Record<number, string> = { 16777223: 'x64', 16777228: 'arm64' };
const ELF_FREEBSD = 9;

/** The system and CPU that a binary's header names, such as `darwin-arm64`. */
export function builtFor(file: string): string | undefined {
  const header = readHeader(file);
  const magic = header.toString('hex', 0, 4);
  if (magic === 'cffaedfe') return `darwin-${MACH_O_CPUS[header.readUInt32LE(4)] ?? 'unknown'}`;
  if (magic === 'cafebabe') return process.platform === 'darwin' ? undefined : 'darwin';
  if (magic.startsWith('4d5a')) return process.platform === 'win32' ? undefined : 'win32';
  if (magic !== '7f454c46') return undefined;
  const cpu = ELF_CPUS[header[5] === 2 ? header.readUInt16BE(18) : header.readUInt16LE(18)];
  return cpu && `${header[7] === ELF_FREEBSD ? 'freebsd' : 'linux'}-${cpu}`;
}

/** Zeros, for a file that cannot be read. */
function readHeader(file: string): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  let fd: number | undefined;
  try {
    fd = openSync(file, 'r');
    readSync(fd, header);
  } catch {
    // The hint then names the machine that the file came from.
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  return header;
}
