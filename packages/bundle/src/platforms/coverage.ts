import { type NodeInfo, type Platform, platformName } from '@taskvisor/base';
import type { Shipment } from '../shipment/pack.js';
import { type Gap, warnOfFailures } from './gaps.js';
import type { Siblings } from './siblings.js';
import { candidatesFor, lacksBuild, type Survey } from './survey.js';

/** The platforms that a shipment was made for. */
export interface Coverage {
  readonly survey: Survey;
  /** By the name of each platform. */
  readonly gaps: Readonly<Record<string, readonly Gap[]>>;
}

/** One shipment for all of these nodes, for a master that cannot add to it later. */
export async function coverNodes(
  shipment: Shipment,
  siblings: Siblings,
  nodes: readonly NodeInfo[],
): Promise<{ shipment: Shipment; coverage: Coverage }> {
  const { survey } = siblings;
  const platforms = new Map(nodes.map(({ platform = survey.platform }) => [platformName(platform), platform]));
  const { signal } = new AbortController();
  const supplies = await Promise.all(
    [...platforms].sort().map(async ([name, platform]) => ({ name, ...(await siblings.supply(platform, signal)) })),
  );
  warnOfFailures(supplies.flatMap(({ gaps }) => gaps));
  const packages = new Map(supplies.flatMap((supply) => supply.packages).map((extra) => [extra.at, extra]));
  return {
    shipment: packages.size === 0 ? shipment : await shipment.withPackages([...packages.values()]),
    coverage: { survey, gaps: Object.fromEntries(supplies.map(({ name, gaps }) => [name, gaps])) },
  };
}

/** The packages that, as they are installed, lack their part for a platform. */
export function packagesLacking(survey: Survey, platform: Platform): string[] {
  return survey.dependents
    .filter((dependent) => lacksBuild(dependent, platform) || candidatesFor(dependent, platform, survey).length > 0)
    .map(({ name }) => name);
}
