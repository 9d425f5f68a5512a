import { createHash } from 'node:crypto';
import type { Token } from '../trust/token.js';

/** Every name that a cluster uses in NATS. All hold its id, so that clusters can share a server. */
export function subjectsOf(clusterId: string) {
  const root = `visor.${clusterId}`;
  return {
    rosterStream: `visor_${clusterId}_roster`,
    codeStream: `visor_${clusterId}_code`,
    /** Stored: the visor that last held a name. */
    roster: (nameKey: string) => `${root}.roster.${nameKey}`,
    /** Answered by the visor that holds a name. */
    who: (nameKey: string) => `${root}.who.${nameKey}`,
    /** Answered by one run of a visor, whether or not it holds a name yet. */
    ping: (instanceKey: string) => `${root}.ping.${instanceKey}`,
    command: (instanceKey: string) => `${root}.command.${instanceKey}`,
    announcements: `${root}.announcements`,
    code: (rest: string) => `${root}.code.${rest}`,
    inbox: (kind: string) => `${root}.inbox.${kind}`,
    all: `${root}.>`,
  };
}

export type Subjects = ReturnType<typeof subjectsOf>;

/** Any text as one part of a subject. */
export function subjectKey(text: string): string {
  return Buffer.from(text).toString('base64url');
}

/** The NATS user of a token. The name follows from the password, so a server can know two tokens of one kind. */
export function natsUser(token: Token): { user: string; password: string } {
  const tag = createHash('sha256').update(token.password).digest('hex').slice(0, 8);
  return { user: `${token.kind}-${token.clusterId}-${tag}`, password: token.password };
}

/** The subjects that the user of a token needs. */
export function natsPermissions(token: Token): { publish: string[]; subscribe: string[] } {
  const subjects = subjectsOf(token.clusterId);
  const streams = [subjects.rosterStream, subjects.codeStream];
  const reads = streams.flatMap((stream) => [`$JS.API.STREAM.INFO.${stream}`, `$JS.API.DIRECT.GET.${stream}.>`]);
  if (token.kind === 'operator') {
    const writes = streams.map((stream) => `$JS.API.STREAM.*.${stream}`);
    return { publish: [subjects.all, ...reads, ...writes], subscribe: [subjects.all] };
  }
  const membership = [subjects.who('*'), subjects.ping('*'), subjects.announcements];
  return {
    publish: [...membership, subjects.roster('*'), subjects.inbox('>'), ...reads],
    subscribe: [...membership, subjects.command('*'), subjects.inbox('node.>')],
  };
}
