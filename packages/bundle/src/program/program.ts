import type { PackageLink } from '../packages/package-graph.js';
import type { FileLocation } from './places.js';

/** A built program. All its paths are absolute, and the master's. */
export interface Program {
  readonly entry: string;
  readonly runtimeDir: string;
  /** ESM text, with a placeholder wherever it refers to a file. */
  readonly code: string;
  readonly sourceMapComment: string;
  readonly places: ReadonlyMap<string, FileLocation>;
  /** The user's modules that `code` holds. */
  readonly modules: readonly string[];
  /** The user's files that Node loads by itself: addons, and what `createRequire` reaches. */
  readonly looseFiles: readonly string[];
  /** The real folders of the npm packages in use, and of all that they depend on. */
  readonly packages: readonly string[];
  readonly links: readonly PackageLink[];
  /** Whether code outside `code` asks for `taskvisor` from a place where Node would not find the runtime. */
  readonly needsRuntimeRedirect: boolean;
}
