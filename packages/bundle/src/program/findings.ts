import { PackageGraph } from '../packages/package-graph.js';
import { FileLocations } from './places.js';

/** What the plugins learn about a program while esbuild reads it. */
export class Findings {
  readonly entry: string;
  readonly runtimeDir: string;
  readonly places = new FileLocations();
  readonly modules = new Set<string>();
  readonly looseFiles = new Set<string>();
  readonly packages: PackageGraph;
  entryAsksIfMain = false;
  /** Whether any import was resolved other than the runtime and relative ones. Such a build is not cached. */
  hasSearched = false;

  constructor(entry: string, runtimeDir: string) {
    this.entry = entry;
    this.runtimeDir = runtimeDir;
    this.packages = new PackageGraph(runtimeDir);
  }
}
