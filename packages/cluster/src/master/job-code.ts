import { type NodeInfo, type Platform, platformName, VisorError } from '@taskvisor/base';
import {
  type Coverage,
  type Gap,
  type Origin,
  originFor,
  packagesLacking,
  type Shipment,
  type Siblings,
  warnOfFailures,
} from '@taskvisor/bundle';
import { type CodeStore, invalidateShipment, type JobCredential, siblingsOf, uploader } from '@taskvisor/control';

/** Gives each node of a job the code for its platform. A platform that is unknown counts as the master's. */
export interface JobCode {
  /**
   * Resolves once that code is in the store. It rejects for a node that is to be left out: one whose platform is not
   * among those of `first`, the nodes that the job began with, and lacks a package's build.
   */
  forNode(node: NodeInfo, first: readonly NodeInfo[]): Promise<NodeCode>;
  /** Has the next run send it all again. */
  invalidate(): Promise<unknown>;
}

export interface NodeCode {
  credential: JobCredential;
  origin: Origin;
}

/** The code of a master that holds the operator's key. Nodes get only the siblings for their own platform. */
export class OperatorCode implements JobCode {
  private readonly shipments: Promise<Shipment>[] = [];
  private siblings: Siblings | undefined;
  private readonly asInstalled: () => Promise<JobCredential>;
  private readonly variants = new Map<string, Promise<{ credential(): Promise<JobCredential>; gaps: Gap[] }>>();

  constructor(
    private readonly packing: Promise<Shipment>,
    private readonly store: CodeStore,
    private readonly grant: (digest: string) => JobCredential,
    private readonly signal: AbortSignal,
  ) {
    this.asInstalled = this.offer(packing);
    this.asInstalled().catch(() => {});
  }

  async forNode(node: NodeInfo, first: readonly NodeInfo[]): Promise<NodeCode> {
    const shipment = await this.packing;
    this.siblings ??= siblingsOf(shipment);
    const { siblings } = this;
    const nameOf = ({ platform = siblings.platform }: NodeInfo): string => platformName(platform);
    const name = nameOf(node);
    let variant = this.variants.get(name);
    if (variant === undefined) {
      const isFurther = !first.some((other) => nameOf(other) === name);
      variant = this.prepare(siblings, node.platform ?? siblings.platform, isFurther);
      this.variants.set(name, variant);
      // The next launch tries again, as the registry may be back.
      variant.catch(() => this.variants.delete(name));
    }
    const { credential, gaps } = await variant;
    return { credential: await credential(), origin: siblings.originFor(node.platform, gaps) };
  }

  invalidate(): Promise<unknown> {
    return Promise.all(this.shipments.map((shipment) => invalidateShipment(shipment, this.store)));
  }

  private async prepare(siblings: Siblings, platform: Platform, isFurther: boolean) {
    const { packages, gaps } = await siblings.supply(platform, this.signal);
    // A newcomer must not fail the items of a job that is going well.
    if (isFurther && gaps.length > 0) throw leftOut(platform, gaps.map(({ text }) => text).join(' '));
    warnOfFailures(gaps);
    if (packages.length === 0) return { credential: this.asInstalled, gaps };
    // After the first upload, so that the parts which the two share are not sent twice.
    await this.asInstalled();
    const shipment = await (await this.packing).withPackages(packages);
    return { credential: this.offer(Promise.resolve(shipment)), gaps };
  }

  private offer(shipment: Promise<Shipment>): () => Promise<JobCredential> {
    this.shipments.push(shipment);
    const upload = uploader(shipment, this.store, this.signal);
    let granted: JobCredential | undefined;
    return async () => {
      const { digest } = await upload();
      granted ??= this.grant(digest);
      return granted;
    };
  }
}

/** The code of a detached master: one shipment, for the platforms that the cluster had when the job was submitted. */
export function detachedCode({ credential, coverage }: { credential: JobCredential; coverage: Coverage }): JobCode {
  const { survey } = coverage;
  return {
    async forNode({ platform: reported }) {
      const platform = reported ?? survey.platform;
      const gaps = coverage.gaps[platformName(platform)];
      const lacking = gaps === undefined ? packagesLacking(survey, platform) : [];
      if (lacking.length > 0) {
        const why = `A detached job cannot fetch the build of ${lacking.join(' and ')} for it.`;
        throw leftOut(platform, `${why} Submit the job again to use such nodes too.`);
      }
      return { credential, origin: originFor(survey, reported, gaps ?? []) };
    },
    invalidate: async () => {},
  };
}

function leftOut(platform: Platform, why: string): VisorError {
  const what = `The job began with no node on ${platformName(platform)}, and leaves out those that have joined since.`;
  return new VisorError('PLATFORM_NOT_COVERED', `${what} ${why}`);
}
