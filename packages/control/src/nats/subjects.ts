import { createHash } from 'node:crypto';
import type { Token } from '../trust/token.js';

/** Every name that a cluster uses in NATS. All hold its id, so that clusters can share a server. */
export function subjectsOf(clusterId: string) {
  const root = `visor.${clusterId}`;
  return {
    rosterStream: `visor_${clusterId}_roster`,
    charterStream: `visor_${clusterId}_charter`,
    codeStream: `visor_${clusterId}_code`,
    jobStream: `visor_${clusterId}_jobs`,
    logStream: `visor_${clusterId}_logs`,
    queueStream: `visor_${clusterId}_queues`,
    ledgerStream: `visor_${clusterId}_ledgers`,
    idStream: `visor_${clusterId}_ids`,
    historyStream: `visor_${clusterId}_history`,
    chunkStream: `visor_${clusterId}_chunks`,
    cacheStream: `visor_${clusterId}_caches`,
    lockStream: `visor_${clusterId}_locks`,
    /** Stored: whose tokens count. */
    charter: `${root}.charter`,
    /** Stored: the visor that last held a name. */
    roster: (nameKey: string) => `${root}.roster.${nameKey}`,
    /** Answered by the visor that holds a name. */
    who: (nameKey: string) => `${root}.who.${nameKey}`,
    /** Answered by one run of a visor, whether or not it holds a name yet. */
    ping: (instanceKey: string) => `${root}.ping.${instanceKey}`,
    command: (instanceKey: string) => `${root}.command.${instanceKey}`,
    announcements: `${root}.announcements`,
    code: (rest: string) => `${root}.code.${rest}`,
    /** Stored: a job's record. */
    job: (id: string) => `${root}.job.${id}`,
    log: (rest: string) => `${root}.log.${rest}`,
    /** Answered by the master of a job. */
    master: (id: string) => `${root}.master.${id}`,
    /** Answered by one run of a visor, with a pipe to its port. */
    relay: (instanceKey: string) => `${root}.relay.${instanceKey}`,
    pipe: (rest: string) => `${root}.pipe.${rest}`,
    /** Stored: batches of a queue's items, and its dead ones. */
    queue: (rest: string) => `${root}.store.queue.${rest}`,
    /** Stored: which of a queue's items have been handed out. */
    ledger: (queueKey: string) => `${root}.store.ledger.${queueKey}`,
    /** Stored: the id of a batch that has been consumed and removed. */
    id: (idKey: string) => `${root}.store.id.${idKey}`,
    history: (queueKey: string) => `${root}.store.history.${queueKey}`,
    chunk: (rest: string) => `${root}.store.chunk.${rest}`,
    /** Stored: an entry of a cache. The stream repeats each write on `cacheChange`. */
    cache: (rest: string) => `${root}.store.cache.${rest}`,
    cacheChange: (rest: string) => `${root}.store.changed.${rest}`,
    /** Stored: which caches have entries that expire, and when those were last removed. */
    cacheNote: (rest: string) => `${root}.store.note.${rest}`,
    /** Stored: who creates an entry. */
    lock: (id: string) => `${root}.store.lock.${id}`,
    clock: `${root}.store.clock`,
    /** Notifies the consumers that wait for an item of a queue. */
    bell: (queueKey: string) => `${root}.store.bell.${queueKey}`,
    /** Answered by the first server, which changes ledgers on behalf of consumers. */
    queueServer: `${root}.store.queue-server`,
    /** Answered by the first server: why it has stopped the store, if it has. */
    outage: `${root}.store.outage`,
    store: `${root}.store.>`,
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
  const readByNodes = [subjects.charterStream, subjects.rosterStream, subjects.codeStream, subjects.jobStream];
  const streams = token.kind === 'operator' ? [...readByNodes, subjects.logStream] : readByNodes;
  const reads = streams.flatMap((stream) => [`$JS.API.STREAM.INFO.${stream}`, `$JS.API.DIRECT.GET.${stream}.>`]);
  const { queueStream, ledgerStream, idStream, historyStream, chunkStream } = subjects;
  const cacheStreams = [subjects.cacheStream, subjects.lockStream];
  const stores = [...cacheStreams, queueStream, ledgerStream, idStream, historyStream, chunkStream];
  const storeCalls = [
    ...stores.flatMap((stream) => [`$JS.API.STREAM.INFO.${stream}`, `$JS.API.STREAM.MSG.GET.${stream}`]),
    `$JS.API.STREAM.MSG.DELETE.${queueStream}`,
    ...cacheStreams.map((stream) => `$JS.API.STREAM.MSG.DELETE.${stream}`),
    `$JS.API.STREAM.PURGE.${chunkStream}`,
  ];
  if (token.kind === 'operator') {
    const writes = [...streams, ...stores].map((stream) => `$JS.API.STREAM.*.${stream}`);
    return { publish: [subjects.all, ...reads, ...writes, ...storeCalls], subscribe: [subjects.all] };
  }
  const membership = [subjects.who('*'), subjects.ping('*'), subjects.announcements];
  // A detached master has only its node's credential. What it may launch is up to its job key.
  const asMaster = [subjects.command('*'), subjects.job('*'), subjects.log('>')];
  const links = [subjects.relay('*'), subjects.pipe('>'), subjects.master('*')];
  const state = [subjects.store, ...storeCalls];
  return {
    publish: [...membership, ...links, ...asMaster, ...state, subjects.roster('*'), subjects.inbox('>'), ...reads],
    subscribe: [
      ...membership,
      ...links,
      subjects.command('*'),
      subjects.bell('*'),
      subjects.queueServer,
      subjects.cacheChange('>'),
      subjects.inbox('node.>'),
    ],
  };
}
