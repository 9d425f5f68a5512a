import { sep } from 'node:path';
import { walkFolder } from '../folder-walk.js';
import { unlessFailing } from '../private-file.js';
import type { DigestCache } from './digest-cache.js';
import { Stamps } from './file-stamp.js';
import { stampedFile, stampOf } from './part-writer.js';
import type { Plan } from './plan.js';

/** What a package's folder holds. */
interface Listing {
  /** The paths below it of its files, then an empty one for itself, then those of its folders. */
  paths: string[];
  stamps: Stamps;
  key: string | undefined;
}

/** The part that holds a package. One that has not changed costs a look at each file, and no more. */
export function packagePlan(folder: string, at: string, cache: DigestCache): Plan {
  const { paths, stamps, key } = recall(folder, cache) ?? list(folder, cache);
  return {
    label: `the package ${at.split('/node_modules/').at(-1)}`,
    at,
    isOfPackages: true,
    known: { key, bytes: stamps.bytes },
    get files() {
      const files = paths.slice(0, paths.indexOf(''));
      return files.map((path, index) => stampedFile(path.replaceAll(sep, '/'), folder + sep + path, stamps.at(index)));
    },
  };
}

// A key is in the cache only if its stamps were seen before. They include the folders', so no file has come or gone.
function recall(folder: string, cache: DigestCache): Listing | undefined {
  const text = cache.get(folder);
  const listing = text ? unlessFailing(() => look(folder, text, cache)) : undefined;
  return listing?.key !== undefined && cache.get(listing.key) !== undefined ? listing : undefined;
}

function list(folder: string, cache: DigestCache): Listing {
  const folders: string[] = [];
  let hasLinks = false;
  const files = walkFolder(
    folder,
    (name, depth) => depth > 1 || (name !== 'node_modules' && name !== '.git'),
    (path, kind) => {
      if (kind === 'folder') folders.push(path);
      else hasLinks = true;
    },
  );
  const text = [...files, folder, ...folders].map((path) => path.slice(folder.length + 1)).join('\0');
  // What a link leads to can come or go with no change to any stamp here, so such a package is listed every time.
  cache.set(folder, hasLinks ? '' : text);
  return look(folder, text, cache);
}

function look(folder: string, text: string, cache: DigestCache): Listing {
  const paths = text.split('\0');
  const stamps = new Stamps(paths.length, (index) => stampOf(folder + sep + paths[index]));
  return { paths, stamps, key: cache.keyOf(`${folder}\0${text}`, stamps) };
}
