import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { shimmedFile } from './shims.js';

/** The comment that carries a source map. Its sources become absolute, since the text runs from other folders. */
export function inlineSourceMap(json: string, folder: string): string {
  const map = JSON.parse(json) as { sources: string[] };
  const base = pathToFileURL(join(folder, 'program'));
  map.sources = map.sources.map((source) => {
    const shimmed = shimmedFile(source);
    if (shimmed !== undefined) return shimmed;
    const url = new URL(source, base);
    return url.protocol === 'file:' ? fileURLToPath(url) : source;
  });
  // In two pieces, or tools would take this line for the source map of the file that holds it.
  const directive = ['//#', 'sourceMappingURL'].join(' ');
  return `${directive}=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`;
}
