import { PackageGraph } from './package-graph.js';
import { Places } from './places.js';

/** What the plugins learn about a program while esbuild reads it. */
export class Findings {
  readonly entry: string;
  readonly runtimeDir: string;
  readonly places = new Places();
  readonly modules = new Set<string>();
  readonly looseFiles = new Set<string>();
  readonly packages: PackageGraph;
  entryAsksIfMain = false;
  /** Whether anything was looked up but the runtime and relative imports. */
  hasSearched = false;

  constructor(entry: string, runtimeDir: string) {
    this.entry = entry;
    this.runtimeDir = runtimeDir;
    this.packages = new PackageGraph(runtimeDir);
  }
}
