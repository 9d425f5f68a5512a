import { type Cluster, type Labels, VisorError } from 'taskvisor';

/** A place to measure from: a region, or with `--each-node` one of its nodes. */
export interface Site {
  region: string;
  node: string | null;
  where: Labels | undefined;
}

/** The sites of a run. A region that is wanted and has no live node is among them, so that it gets failed rows. */
export async function findSites(
  cluster: Cluster,
  wanted: { regions: string[] | undefined; expected: Iterable<string>; eachNode: boolean },
  warn: (message: string) => void,
): Promise<Site[]> {
  if (cluster.mode === 'local') {
    if (wanted.regions?.some((region) => region !== 'local')) {
      throw new VisorError('BAD_FLAG', '--regions needs --cluster. Without it, the only region is "local".');
    }
    return [{ region: 'local', node: 'local', where: undefined }];
  }
  const nodes = await cluster.nodes();
  const live = [...new Set(nodes.map(({ region }) => region))].sort();
  const regions = wanted.regions ?? [...live, ...wanted.expected].sort();
  return [...new Set(regions)].flatMap((region): Site[] => {
    const own = nodes.filter((node) => node.region === region);
    if (own.length === 0) warn(`Region "${region}" has no live node, so its samples fail. Live: ${live.join(', ')}.`);
    if (own.length === 0 || !wanted.eachNode) return [{ region, node: null, where: { region } }];
    return own.map(({ name }) => ({ region, node: name, where: { region, name } }));
  });
}
