import { join } from 'node:path';
import { log, type Platform, platformName } from '@taskvisor/base';
import { findPackage } from '../packages/package-folder.js';
import type { ExtraPackage } from '../shipment/pack.js';
import {
  type Constraints,
  constraintsInName,
  fits,
  isConstrained,
  isNamedForOs,
  statedConstraints,
} from './constraints.js';
import { type Gap, noBuild, notFetched, type Origin, originFor } from './gaps.js';
import { hasRegistryOfYarn, type Locked, projectOf, readLockfiles } from './lockfile.js';
import { NpmClient } from './npm-client.js';
import { type Release, SiblingCache } from './sibling-cache.js';
import { isVersion, parseSpec } from './specs.js';
import {
  candidatesFor,
  type Dependent,
  lacksBuild,
  looksInstalledFor,
  readFacts,
  type Survey,
  surveyPackages,
} from './survey.js';

/** What a platform needs besides the installed packages, and what it has to do without. */
export interface Supply {
  packages: ExtraPackage[];
  gaps: Gap[];
}

/** A dependency, as a package.json lists it. */
interface Wanted {
  name: string;
  spec: string;
  /** `sibling`: it is taken only if it is for some platforms, among them this one. */
  kind: 'sibling' | 'dependency';
}

/** The work for one package on one platform. */
interface Search {
  dependent: Dependent;
  platform: Platform;
  signal: AbortSignal;
  /** The spec of what lies, or is about to lie, at each path. */
  places: Map<string, string>;
  packages: ExtraPackage[];
  failures: { spec: string; reason: string }[];
}

/**
 * Gets the siblings that a program's packages have for other platforms. They go into the `node_modules` of the
 * package that asks for them, where Node looks first, whichever package manager laid out the rest.
 */
export class Siblings {
  private surveyed: Survey | undefined;
  private readonly lockfiles = new Map<string, Locked[]>();
  private readonly downloads = new Map<string, Promise<string>>();

  constructor(
    private readonly shipped: readonly string[],
    private readonly options: { platform: Platform; cacheDir: string },
    private readonly npm = new NpmClient(),
  ) {}

  get survey(): Survey {
    this.surveyed ??= surveyPackages(this.shipped, this.options.platform);
    return this.surveyed;
  }

  /** The master's own. */
  get platform(): Platform {
    return this.options.platform;
  }

  /** As `originFor`, but with no survey for a node that has reported its platform. */
  originFor(nodePlatform: Platform | undefined, gaps: readonly Gap[]): Origin {
    return originFor(nodePlatform === undefined ? this.survey : surveyPackages([], this.platform), nodePlatform, gaps);
  }

  /** Rejects only if `signal` aborts. Where nothing is missing, it reads no lockfile and starts no npm. */
  async supply(platform: Platform, signal: AbortSignal): Promise<Supply> {
    const isAtHome = platformName(platform) === platformName(this.platform);
    if (isAtHome && looksInstalledFor(this.shipped, platform)) return { packages: [], gaps: [] };
    const searches = this.survey.dependents.map(async (dependent) => {
      const search: Search = { dependent, platform, signal, places: new Map(), packages: [], failures: [] };
      const wanted = candidatesFor(dependent, platform, this.survey).map((one) => ({
        ...one,
        kind: 'sibling' as const,
      }));
      await this.addAll(wanted, dependent.folder, search);
      return search;
    });
    const supply: Supply = { packages: [], gaps: [] };
    for (const { dependent, packages, failures } of await Promise.all(searches)) {
      supply.packages.push(...packages);
      if (failures.length > 0) supply.gaps.push(notFetched(dependent.name, platform, failures));
      else if (packages.length === 0 && lacksBuild(dependent, platform)) {
        supply.gaps.push(noBuild(dependent.name, platform));
      }
    }
    signal.throwIfAborted();
    return supply;
  }

  /** Adds what the package at `owner` asks for, then what those ask for, in an order that does not depend on timing. */
  private async addAll(wanted: readonly Wanted[], owner: string, search: Search): Promise<void> {
    const added = await Promise.all(wanted.map((one) => this.add(one, owner, search)));
    for (const extra of added) {
      if (extra === undefined) continue;
      search.packages.push(extra);
      await this.addAll(this.dependenciesOf(extra.folder, search), extra.at, search);
    }
  }

  private async add(wanted: Wanted, owner: string, search: Search): Promise<ExtraPackage | undefined> {
    const { dependent, platform, places } = search;
    let spec = `${wanted.name}@${wanted.spec}`;
    try {
      const release = this.releaseOf(wanted, search);
      if (release === undefined) return undefined;
      spec = release.spec;
      // Side by side if they can be, since an addon finds a library in another package by a relative path.
      const paths = [dependent.folder, owner].map((folder) => join(folder, 'node_modules', wanted.name));
      const at = paths.find((path) => (places.get(path) ?? spec) === spec);
      if (at === undefined || places.has(at) || this.shipped.includes(at)) return undefined;
      places.set(at, spec);
      const folder = await this.folderOf(release, search);
      const on = statedConstraints(wanted.name, readFacts(folder));
      const isForOthers = !fits(on, platform) || (wanted.kind === 'sibling' && !isPlatformPackage(wanted.name, on));
      return isForOthers ? undefined : { folder, at };
    } catch (error) {
      search.failures.push({ spec, reason: (error as Error).message });
      return undefined;
    }
  }

  /** The very version that an installation for this platform would have, or undefined if it would have none. */
  private releaseOf({ name, spec, kind }: Wanted, { dependent, platform }: Search): Release | undefined {
    const parsed = parseSpec(name, spec);
    if (parsed === undefined) throw new Error('it does not come from a registry');
    const project = projectOf(dependent.folder);
    const locked = this.lockfiles.get(project) ?? readLockfiles(project);
    this.lockfiles.set(project, locked);
    const entries = locked.filter((entry) => entry.name === parsed.name);
    const versions = [...new Set(entries.map((entry) => entry.version))];
    // Siblings that are asked for by one range are released together.
    const twin = kind === 'sibling' ? dependent.installed.find((one) => one.spec === spec)?.version : undefined;
    const version = parsed.version ?? (versions.length === 1 ? versions[0] : twin);
    const matching = entries.filter((entry) => entry.version === version);
    const stated = matching.find((entry) => entry.on !== undefined)?.on;
    if (stated !== undefined) {
      const on = statedConstraints(name, stated);
      if (!fits(on, platform) || (kind === 'sibling' && !isPlatformPackage(name, on))) return undefined;
    }
    if (!isVersion(version)) throw new Error('no lockfile says which version of it belongs to the project');
    return { spec: `${parsed.name}@${version}`, integrity: matching.find((one) => one.integrity)?.integrity, project };
  }

  private async folderOf(release: Release, { platform, signal }: Search): Promise<string> {
    const cache = new SiblingCache(this.options.cacheDir);
    const key = JSON.stringify(release);
    const known = this.downloads.get(key) ?? cache.find(release);
    if (known !== undefined) return known;
    if (release.integrity === undefined && hasRegistryOfYarn(release.project)) {
      throw new Error('its registry is named only in .yarnrc.yml, and npm needs it in .npmrc');
    }
    log.info(`Fetching ${release.spec} for the nodes on ${platformName(platform)}.`);
    const download = (into: string): Promise<void> => this.npm.pack(release.spec, release.project, into, signal);
    const adding = cache.add(release, download, signal).finally(() => this.downloads.delete(key));
    this.downloads.set(key, adding);
    return adding;
  }

  /** What a fetched package asks for on this platform, less what it will find among the shipped packages. */
  private dependenciesOf(folder: string, { dependent, platform }: Search): Wanted[] {
    const { dependencies = {}, optionalDependencies = {} } = readFacts(folder);
    return Object.entries({ ...dependencies, ...optionalDependencies }).flatMap(([name, spec]): Wanted[] => {
      const isOptional = name in optionalDependencies;
      if (isOptional && !fits(constraintsInName(name), platform)) return [];
      const found = findPackage(name, dependent.folder);
      const isShipped = found !== undefined && found.path === found.real && this.shipped.includes(found.real);
      const version = parseSpec(name, spec)?.version;
      if (isShipped && version !== undefined && version === readFacts(found.real).version) return [];
      return [{ name, spec, kind: 'dependency' }];
    });
  }
}

function isPlatformPackage(name: string, on: Constraints): boolean {
  return isConstrained(on) || isNamedForOs({ name });
}
