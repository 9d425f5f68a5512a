import { type Cluster, connect, type Group, type VisorError } from 'taskvisor';
import { checker } from './checker.js';
import { type Checks, ECHO_TIMEOUT_MS, type Echo, echo, type Finding } from './echo.js';
import { type Address, probe } from './probe.js';

// A node may have to fetch the runtime first.
const START_TIMEOUT_MS = 60_000;
const REPORT_TIMEOUT_MS = ECHO_TIMEOUT_MS + 10_000;

/** A node, and the address that it advertises. */
export interface CheckedNode extends Address {
  name: string;
}

/** The way from one member to another, as dialled by the first. */
export interface Link {
  /** A node's name, or null for the master. */
  from: string | null;
  to: string;
  /** `untested`: an end has no agent, and no closed port was seen. */
  state: 'direct' | 'relayed' | 'failed' | 'untested';
  roundTripMs: number | null;
  /** Why plain TCP does not get through. */
  obstacle: string | null;
  /** Why messages do not. */
  error: string | null;
}

export interface Survey {
  nodes: CheckedNode[];
  links: Link[];
}

export interface CheckOptions {
  /** The built form of `checker.ts`, for agents to load. */
  entry: string;
  cluster: string;
  nodes: CheckedNode[];
  /** Those whose visors do not answer. */
  silent: { node: CheckedNode; problem: string }[];
}

/** Tries the way from the master to each node, and from each node to each other. */
export async function checkCluster({ entry, cluster: name, nodes, silent }: CheckOptions): Promise<Survey> {
  const cluster = await connect({ entry, cluster: name });
  const links = await checkLinks(cluster, nodes).finally(() => cluster.close());
  // They are not dialled: a port that is closed because its visor is down is not one to open.
  const failed = silent.map(({ node, problem: error }) =>
    linkOf(null, { to: node.name, obstacle: null, echo: { error } }),
  );
  return { nodes: [...nodes, ...silent.map(({ node }) => node)], links: [...links, ...failed] };
}

async function checkLinks(cluster: Cluster, nodes: CheckedNode[]): Promise<Link[]> {
  // A group starts whole or not at all, so each node first shows alone that it can take part.
  const fromMaster = await Promise.all(nodes.map((node) => checkFromMaster(cluster, node)));
  const working = nodes.filter((_, at) => fromMaster[at]?.state !== 'failed');
  // One link serves both ways, whoever dialled it. So each way needs a group of its own.
  const onward = await checkBetween(cluster, working, (from) =>
    nodes.filter((to) => to.name > from || !working.includes(to)),
  );
  const back = await checkBetween(cluster, working, (from) => working.filter((to) => to.name < from));

  const found = new Map([...onward, ...back].map((link) => [`${link.from} ${link.to}`, link]));
  const between = nodes.flatMap(({ name: from }) =>
    nodes
      .filter(({ name }) => name !== from)
      .map(({ name: to }) => found.get(`${from} ${to}`) ?? linkOf(from, { to, obstacle: null, echo: undefined })),
  );
  return [...fromMaster, ...between];
}

async function checkFromMaster(cluster: Cluster, node: CheckedNode): Promise<Link> {
  const echoAlone = async (): Promise<Echo> => {
    const group = await start(cluster, [node]).catch((error: VisorError) => {
      throw error.code === 'NO_MATCHING_NODE' ? departure(node.name) : error;
    });
    return echo(group, 1).finally(() => group.kill());
  };
  const [obstacle, answer] = await Promise.all([
    probe(node),
    echoAlone().catch((error: Error) => ({ error: error.message })),
  ]);
  return linkOf(null, { to: node.name, obstacle, echo: answer });
}

async function checkBetween(
  cluster: Cluster,
  nodes: CheckedNode[],
  targetsOf: (from: string) => CheckedNode[],
): Promise<Link[]> {
  const callers = nodes.map(({ name }) => name).filter((name) => targetsOf(name).length > 0);
  if (callers.length === 0) return [];
  const failAll = (from: string, { message: error }: Error): Link[] =>
    targetsOf(from).map(({ name: to }) => linkOf(from, { to, obstacle: null, echo: { error } }));

  const group = await start(cluster, nodes).catch((error: Error) => error);
  if (group instanceof Error) return callers.flatMap((from) => failAll(from, group));
  try {
    const ids = new Map<string, number>();
    while (ids.size < group.size) {
      const { from, body: node } = await group.receive('started');
      ids.set(node.name, from);
    }
    const checkFrom = async (from: string): Promise<Link[]> => {
      const id = ids.get(from);
      if (id === undefined) throw departure(from);
      const targets = targetsOf(from).map((node) => ({ ...node, id: ids.get(node.name) }));
      await group.send(id, 'measure', targets);
      const report = await group.receive('measured', { from: id, timeout: REPORT_TIMEOUT_MS });
      if (report === undefined) throw new Error(`The agent on node ${from} stopped answering.`);
      return report.body.map((finding) => linkOf(from, finding));
    };
    return (await Promise.all(callers.map((from) => checkFrom(from).catch((error) => failAll(from, error))))).flat();
  } finally {
    await group.kill();
  }
}

function start(cluster: Cluster, nodes: CheckedNode[]): Promise<Group<Checks, void>> {
  return new Promise((resolve, reject) => {
    const spawning = cluster.spawn(checker, { agents: { perNode: 1 }, where: { name: nodes.map(({ name }) => name) } });
    const timer = setTimeout(() => {
      reject(new Error(`No agent started in ${START_TIMEOUT_MS / 1000} s.`));
      spawning.then((group) => group.kill()).catch(() => {});
    }, START_TIMEOUT_MS);
    spawning.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function departure(node: string): Error {
  return new Error(`Node ${node} left or fell silent during the check. See whether its visor runs.`);
}

// The API does not tell a relayed link from a direct one. But if messages pass where TCP does not, they are relayed.
function linkOf(from: string | null, { to, obstacle, echo: answer }: Finding): Link {
  const link: Link = { from, to, state: 'failed', roundTripMs: null, obstacle, error: null };
  if (answer === undefined) return obstacle === null ? { ...link, state: 'untested' } : link;
  if ('error' in answer) return { ...link, error: answer.error };
  const roundTripMs = Math.round(answer.roundTripMs * 1000) / 1000;
  return { ...link, state: obstacle === null ? 'direct' : 'relayed', roundTripMs };
}
