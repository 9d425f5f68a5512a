import { sep } from 'node:path';
import { VisorError } from '@taskvisor/base';

/** Says how a job's tree is put together from parts. Paths are relative to that tree, with forward slashes. */
export interface Manifest {
  readonly format: number;
  readonly cwd: string;
  readonly entry: string;
  readonly program: string;
  readonly runtimeDir: string;
  /** Folders that must exist, even if no file lies in them. */
  readonly folders: readonly string[];
  /** Each part, and the folder that it is unpacked into. */
  readonly parts: readonly { readonly digest: string; readonly bytes: number; readonly at: string }[];
  readonly links: readonly { readonly path: string; readonly target: string }[];
}

/** The version of the manifest, and of the layout of parts. */
export const FORMAT = 1;
export const MAX_SHIPMENT_BYTES = 1024 ** 3;
export const MAX_MANIFEST_BYTES = 16 * 1024 ** 2;

/** Reads a manifest, and refuses one that is newer, malformed, or reaches outside its tree. */
export function parseManifest(text: string): Manifest {
  const manifest = parseJson(text, 'its manifest') as Partial<Manifest> | null;
  if (typeof manifest?.format === 'number' && manifest.format > FORMAT) {
    throw new VisorError(
      'BAD_SHIPMENT',
      `The program was packed in format ${manifest.format}, but this visor reads only format ${FORMAT}. Update taskvisor on this node.`,
    );
  }
  const { format, cwd, entry, program, runtimeDir, folders, parts, links } = manifest ?? {};
  if (format !== FORMAT || !Array.isArray(folders) || !Array.isArray(parts) || !Array.isArray(links)) {
    throw badShipment('its manifest is malformed');
  }
  for (const path of [cwd, entry, program, runtimeDir, ...folders]) checkPath(path);
  for (const link of links) for (const path of [link?.path, link?.target]) checkPath(path);
  let totalBytes = 0;
  for (const part of parts) {
    checkDigest(part?.digest);
    checkPath(part.at);
    if (!isSize(part.bytes)) throw badShipment('a part has no size');
    totalBytes += part.bytes;
  }
  if (totalBytes > MAX_SHIPMENT_BYTES) throw badShipment('it is larger than the limit of 1 GiB');
  return manifest as Manifest;
}

/** Refuses a path unless it can only lead downwards. */
export function checkPath(path: unknown): asserts path is string {
  const forbidden = sep === '/' ? /\0/ : /[\0\\:]/;
  const isSafe =
    typeof path === 'string' &&
    !forbidden.test(path) &&
    (path === '.' || path.split('/').every((name) => name !== '' && name !== '.' && name !== '..'));
  if (!isSafe) throw badShipment(`the path ${JSON.stringify(path)} does not stay inside the job's folder`);
}

/** Refuses anything but SHA-256 in hex: a digest becomes a file name. */
export function checkDigest(digest: unknown): asserts digest is string {
  if (typeof digest !== 'string' || !/^[0-9a-f]{64}$/.test(digest)) {
    throw badShipment(`${JSON.stringify(digest)} is not a digest`);
  }
}

export function isSize(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badShipment(`${what} is malformed`);
  }
}

export function badShipment(reason: string): VisorError {
  return new VisorError('BAD_SHIPMENT', `The shipped program was refused: ${reason}. Run it again to send it afresh.`);
}
