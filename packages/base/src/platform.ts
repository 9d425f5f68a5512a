/** What decides which native code a machine can load. */
export interface Platform {
  /** As `process.platform`. */
  os: string;
  /** As `process.arch`. */
  cpu: string;
  /** On Linux, `glibc` or `musl`. */
  libc?: string;
  /** As `process.versions.modules`: it changes with each major version of Node.js. */
  abi: string;
}

/** Such as `linux-x64-glibc`. The ABI is left out, since most native packages do not depend on it. */
export function platformName({ os, cpu, libc }: Omit<Platform, 'abi'>): string {
  return libc === undefined ? `${os}-${cpu}` : `${os}-${cpu}-${libc}`;
}
