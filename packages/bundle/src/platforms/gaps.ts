import { log, type Platform, platformName } from '@taskvisor/base';
import type { Survey } from './survey.js';

/** A package that goes to a node without its build for that node. Some work all the same, so this is no error yet. */
export interface Gap {
  readonly package: string;
  /** Whole sentences: the cause and the remedy. */
  readonly text: string;
  /** Why the build could not be fetched, if there is one. */
  readonly failure?: string | undefined;
}

/** Where a program comes from, with which an agent explains what fails only on its node. */
export interface Origin {
  readonly platform: Platform;
  readonly nodeVersion: string;
  readonly gaps: readonly Gap[];
  /** If the node's platform is unknown: the packages that have a build for each, and were sent for the master's. */
  readonly guessed?: readonly string[];
}

export function originFor(survey: Survey, nodePlatform: Platform | undefined, gaps: readonly Gap[]): Origin {
  const { platform, nodeVersion, dependents } = survey;
  if (nodePlatform !== undefined) return { platform, nodeVersion, gaps };
  return { platform, nodeVersion, gaps, guessed: dependents.map(({ name }) => name) };
}

export function notFetched(name: string, platform: Platform, failures: { spec: string; reason: string }[]): Gap {
  const specs = failures.map(({ spec }) => spec).sort();
  const reason = failures.find(({ spec }) => spec === specs[0])?.reason;
  return {
    package: name,
    failure: reason,
    text:
      `On ${platformName(platform)}, ${name} uses ${specs.join(' and ')}, which could not be fetched: ${reason}. ` +
      `Run again once "npm pack --dry-run ${specs[0]}" works in the project and gives what its lockfile lists. ` +
      'That is needed only once. Do not install it: that may break the project on its own machine.',
  };
}

export function noBuild(name: string, platform: Platform): Gap {
  const remedy = 'Choose other nodes with --where, or use a version that has one.';
  return { package: name, text: `${name} has no build for ${platformName(platform)}. ${remedy}` };
}

/** One warning for each reason why builds could not be fetched. */
export function warnOfFailures(gaps: readonly Gap[]): void {
  for (const failure of new Set(gaps.map((gap) => gap.failure))) {
    if (failure === undefined) continue;
    const alike = gaps.filter((gap) => gap.failure === failure);
    const [, ...others] = new Set(alike.map((gap) => gap.package));
    const more = others.length > 0 ? ` The same goes for ${others.join(', ')}.` : '';
    log.warn(`${alike[0]?.text}${more} The job goes on, since some packages work without.`);
  }
}
