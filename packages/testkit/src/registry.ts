import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A made-up package, as a registry would hold it. */
export interface Published {
  manifest: { name: string; version: string };
  tarball: Buffer;
  integrity: string;
}

export interface Registry {
  url: string;
  /** The paths that were asked for. */
  requests: string[];
  close(): Promise<void>;
}

/** Packs a package.json, and an index.js that holds `code`. */
export function publish(manifest: Published['manifest'], code = ''): Published {
  const folder = mkdtempSync(join(tmpdir(), 'visor-publish-'));
  try {
    mkdirSync(join(folder, 'package'));
    writeFileSync(join(folder, 'package', 'package.json'), JSON.stringify(manifest));
    writeFileSync(join(folder, 'package', 'index.js'), code);
    const tarball = execFileSync('tar', ['-czf', '-', 'package'], { cwd: folder });
    return { manifest, tarball, integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}` };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** An npm registry on loopback, for those who have the token. One that is `silent` takes requests and answers none. */
export async function startRegistry(packages: Published[], { token = '', silent = false } = {}): Promise<Registry> {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url ?? '');
    requests.push(path);
    if (silent) return;
    if (token !== '' && request.headers.authorization !== `Bearer ${token}`) return void response.writeHead(401).end();
    const tarball = packages.find((one) => path === tarballPath(one))?.tarball;
    if (tarball !== undefined) return void response.end(tarball);
    const releases = packages.filter(({ manifest }) => path === `/${manifest.name}`);
    const versions = releases.map((one) => [
      one.manifest.version,
      { ...one.manifest, dist: { tarball: `${url}${tarballPath(one)}` } },
    ]);
    response.writeHead(releases.length > 0 ? 200 : 404, { 'content-type': 'application/json' });
    response.end(JSON.stringify({ name: path.slice(1), versions: Object.fromEntries(versions) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  return { url, requests, close };
}

function tarballPath({ manifest }: Published): string {
  return `/${manifest.name}/-/${manifest.version}.tgz`;
}
