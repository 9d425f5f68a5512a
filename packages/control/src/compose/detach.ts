import { createPrivateKey } from 'node:crypto';
import { type Labels, matches, noMatchingNode, VisorError } from '@taskvisor/base';
import { type Coverage, coverNodes, type Shipment } from '@taskvisor/bundle';
import { protocolMismatch, VISOR_PROTOCOL } from '@taskvisor/wire';
import { siblingsOf } from '../code/siblings.js';
import { uploader } from '../code/upload.js';
import { KeyExchange } from '../launch/key-exchange.js';
import { grantJob, type JobCredential } from '../launch/launch-command.js';
import { seal } from '../launch/sealing.js';
import type { ClusterMember } from '../membership/member.js';
import { usableMembers } from '../membership/usable-members.js';
import type { JobRecord } from '../records/job-record.js';
import { parseToken } from '../trust/token.js';
import { resolveOperatorToken } from '../trust/token-source.js';
import { openControlPlane } from './control-plane.js';
import { Operator } from './operator.js';
import { startSettings } from './start-settings.js';

const MAX_BRIEF_BYTES = 256 * 1024;
// The visor answers once it has stored the job's record, which may take a failover of NATS.
const DETACH_TIMEOUT_MS = 20_000;

/** What a visor gives a detached master, as JSON on its stdin. */
export interface MasterSetup {
  protocol: number;
  nodeToken: string;
  record: JobRecord;
  entry: string;
  program: string;
  /** The master's credentials and settings: JSON that `detachJob` wrote, of which the visor reads only `startEnv`. */
  brief: string;
  /** Where the master leaves its last report for the visor. A visor without the feature `last-report` names none. */
  reportFile?: string;
}

export interface DetachOptions {
  cluster: string;
  shipment: Shipment;
  /** The name of the program's file. */
  program: string;
  where: Labels | undefined;
  /** The master's settings, as `readMasterSetup` returns them. `cargo` is their name in the JSON. */
  cargo: unknown;
  /** The job's variables, in case the master needs some at its start. */
  env?: Record<string, string>;
}

/** Hands a job to the node with the least to do. Of the operator's rights, only a key for this job and code goes along. */
export async function detachJob(options: DetachOptions): Promise<{ job: string; node: string }> {
  const { program, where, cargo, env = {} } = options;
  const token = resolveOperatorToken(options.cluster);
  const plane = await openControlPlane(token);
  try {
    const { live, silent } = await plane.roster();
    const member = choose(usableMembers(live, silent, where), where);
    // Nodes that are silent or drained now may be back while the job runs.
    const known = [...live, ...silent.map((one) => one.member)].map(({ node }) => node);
    const nodes = known.filter((node) => matches(node, where));
    const { shipment, coverage } = await coverNodes(options.shipment, siblingsOf(options.shipment), nodes);
    const { job, jobKey, grant } = grantJob(token.operatorKey, shipment.digest);
    const { startEnv } = startSettings(env, member);
    const brief = JSON.stringify({
      grant,
      jobKey: jobKey.export({ type: 'pkcs8', format: 'pem' }),
      coverage,
      cargo,
      startEnv,
    });
    if (Buffer.byteLength(brief) > MAX_BRIEF_BYTES) {
      const message = 'The arguments and variables of a detached job may take 256 KiB. Ship the rest with --file.';
      throw new VisorError('COMMAND_TOO_LARGE', message);
    }
    await uploader(Promise.resolve(shipment), plane.code, new AbortController().signal)();
    const exchange = new KeyExchange();
    const sealed = seal(brief, exchange.controlKey(member.exchangeKey, job));
    const order = { job, program, digest: shipment.digest, exchangeKey: exchange.publicKey, sealed };
    await new Operator(plane, token).order(member, { kind: 'detach', ...order }, DETACH_TIMEOUT_MS);
    return { job, node: member.node.name };
  } finally {
    await plane.close();
  }
}

export type DetachedAccess = ReturnType<typeof readMasterSetup>['access'];

/** The other end of `detachJob`. */
export function readMasterSetup(text: string) {
  const { protocol, nodeToken, record, entry, program, brief, reportFile }: MasterSetup = JSON.parse(text);
  if (protocol !== VISOR_PROTOCOL) throw protocolMismatch('The visor', protocol, VISOR_PROTOCOL);
  const { grant, jobKey, coverage, cargo } = JSON.parse(brief);
  const credential: JobCredential = { job: record.id, jobKey: createPrivateKey(jobKey), grant };
  const access = { token: parseToken(nodeToken), credential, coverage: coverage as Coverage, record, reportFile };
  return { entry, program, cargo: cargo as unknown, access };
}

function choose(members: ClusterMember[], where: Labels | undefined): ClusterMember {
  const busyness = ({ node, status }: ClusterMember): number => (status.agents + status.jobs.length) / node.cpus;
  const [member] = members.filter(({ node }) => matches(node, where)).sort((a, b) => busyness(a) - busyness(b));
  if (member !== undefined) return member;
  const nodes = members.map(({ node }) => node);
  throw noMatchingNode(nodes, where ?? {});
}
