import { readFileSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { type Platform, platformName } from '@taskvisor/base';
import { findPackage, readPackageJson } from '../packages/package-folder.js';
import {
  type Constraints,
  constraintsInName,
  fits,
  isConstrained,
  isNamedForOs,
  statedConstraints,
} from './constraints.js';
import { parseSpec } from './specs.js';

/** What a program's installation says about platforms. It is plain data, since a detached master takes it along. */
export interface Survey {
  /** Of the machine that the program was started on. */
  readonly platform: Platform;
  readonly nodeVersion: string;
  readonly dependents: readonly Dependent[];
}

/** A package whose siblings, one for each platform, are optional dependencies, and not all installed. */
export interface Dependent {
  readonly name: string;
  readonly folder: string;
  readonly installed: readonly { name: string; spec: string; version: string | undefined; on: Constraints }[];
  readonly missing: readonly { name: string; spec: string }[];
}

/** The fields of a package.json that say which package it is, and for what. */
export interface PackageFacts extends Constraints {
  name?: string;
  version?: string;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
}

export function surveyPackages(folders: readonly string[], platform: Platform): Survey {
  const dependents = folders.filter(mayHaveOptionals).map(describe);
  return {
    platform,
    nodeVersion: process.versions.node,
    dependents: dependents.filter(({ installed, missing }) => missing.length > 0 || installed.some(isNamedForOs)),
  };
}

/** Whether no package's name says that it is for another platform. Unlike a survey, this reads no file. */
export function looksInstalledFor(folders: readonly string[], platform: Platform): boolean {
  return folders.every((folder) => {
    const name = folder.slice(folder.lastIndexOf(sep) + 1);
    return !isNamedForOs({ name }) || fits(constraintsInName(name), platform);
  });
}

/** The missing siblings of a package that may be for a platform, to judge by their names. */
export function candidatesFor(
  { installed, missing }: Dependent,
  platform: Platform,
  survey: Survey,
): Dependent['missing'] {
  const hasMisfit = installed.some(({ on }) => !fits(on, platform));
  // On the master's own platform a node needs no more than threads do, unless the project was installed for another.
  const isAtHome = platformName(platform) === platformName(survey.platform);
  if (isAtHome && (!hasMisfit || installed.some(({ on }) => fits(on, platform)))) return [];
  return missing.filter((one) => fits(constraintsInName(one.name), platform) && (hasMisfit || isNamedForOs(one)));
}

/** Whether a package has a build for each platform, and none of those installed is for this one. */
export function lacksBuild({ installed }: Dependent, platform: Platform): boolean {
  return installed.some(isNamedForOs) && !installed.some(({ on }) => fits(on, platform));
}

export function readFacts(folder: string): PackageFacts {
  return readPackageJson(folder) ?? {};
}

// Few packages have any, and this is quicker than parsing.
function mayHaveOptionals(folder: string): boolean {
  try {
    return readFileSync(join(folder, 'package.json')).includes('"optionalDependencies"');
  } catch {
    return false;
  }
}

function describe(folder: string): Dependent {
  const own = readFacts(folder);
  const installed: Dependent['installed'][number][] = [];
  const missing: Dependent['missing'][number][] = [];
  for (const [name, spec] of Object.entries(own.optionalDependencies ?? {})) {
    const found = findPackage(name, folder);
    const facts = found && readFacts(found.real);
    const wanted = parseSpec(name, spec)?.version;
    // Node may find the sibling of another version of this package, higher up.
    const isStranger = facts !== undefined && wanted !== undefined && facts.version !== wanted;
    if (facts === undefined || (isStranger && isConstrained(facts))) missing.push({ name, spec });
    if (facts !== undefined && isConstrained(facts) && !isStranger) {
      installed.push({ name, spec, version: facts.version, on: statedConstraints(name, facts) });
    }
  }
  return { name: own.name ?? basename(folder), folder, installed, missing };
}
