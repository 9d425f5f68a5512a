import { type Cluster, type Labels, VisorError } from 'taskvisor';

/** A place to measure from: a region, or with `--each-node` one of its nodes. */
export interface Site {
  region: string;
  node: string | null;
  where: Labels | undefined;
}

/** A node that should be there, and does not answer. */
export interface SilentNode {
  name: string;
  region: string;
  /** `vanished`: it may have been stopped on purpose, so it is only mentioned. */
  state: 'silent' | 'vanished';
  problem: string;
}

/** The sites of a run. A region or node that is expected and is down is among them, so that its rows say so. */
export async function findSites(
  cluster: Cluster,
  wanted: { regions: string[] | undefined; expected: Iterable<string>; eachNode: boolean; silent: SilentNode[] },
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
  const away = wanted.silent.filter(({ name }) => !nodes.some((node) => node.name === name));
  for (const { region, problem } of away) if (wanted.regions?.includes(region) ?? true) warn(problem);
  const expected = [...nodes, ...away.filter(({ state }) => state === 'silent')];
  const regions = wanted.regions ?? [...expected.map(({ region }) => region), ...wanted.expected].sort();
  return [...new Set(regions)].flatMap((region): Site[] => {
    const own = expected.filter((node) => node.region === region);
    if (!live.includes(region))
      warn(`Region "${region}" has no live node, so it measures nothing. Live: ${live.join(', ')}.`);
    if (own.length === 0 || !wanted.eachNode) return [{ region, node: null, where: { region } }];
    return own.map(({ name }) => ({ region, node: name, where: { region, name } }));
  });
}
