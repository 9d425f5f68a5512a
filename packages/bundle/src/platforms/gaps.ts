import { type Platform, platformName } from '@taskvisor/base';
import type { Survey } from './survey.js';

/** A package that goes to a node without its build for that node. Some work all the same, so this is no error yet. */
export interface Gap {
  readonly package: string;
  /** Whole sentences: the cause and the remedy. */
  readonly text: string;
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
    text:
      `On ${platformName(platform)}, ${name} uses ${specs.join(' and ')}, which could not be fetched: ${reason}. ` +
      `Run again once "npm pack ${specs[0]}" works in the project and gives what its lockfile lists. That is needed ` +
      'only once, and nothing has to be installed.',
  };
}

export function noBuild(name: string, platform: Platform): Gap {
  const remedy = 'Choose other nodes with --where, or use a version that has one.';
  return { package: name, text: `${name} has no build for ${platformName(platform)}. ${remedy}` };
}
