// Uses private parts of Node: the fields of its timers, and the classes and owners of its native handles.
import { Resolver } from 'node:dns';
import type { Session } from 'node:inspector';
import { createRequire } from 'node:module';
import { clearTimeout, setTimeout } from 'node:timers';
import { countLibraryTimers, isRuntimes } from './pending-work.js';

const QUERY = 'taskvisor.heapQuery';

// These wake nobody by themselves, or only through a socket, request or listener that is looked at in its own right.
const PASSIVE_RESOURCES = new Set([
  'ChannelWrap',
  'Connection',
  'FileHandle',
  'HTTPParser',
  'ShutdownWrap',
  'Signal',
  'TLSWrap',
  'WriteWrap',
]);

/**
 * Whether something that Node does not list could run the program's code in this thread again: a timer or handle after
 * `unref()`, or work in the thread pool. It searches the heap, which takes a full garbage collection. The other way to
 * know, an async hook, would slow every promise. In doubt, the answer is yes.
 */
export function hasHiddenWork(): boolean {
  const load = createRequire(process.execPath);
  // Nothing shows what a native addon has under way.
  if (Object.keys(load.cache).some((path) => path.endsWith('.node'))) return true;
  let session: Session | undefined;
  try {
    // Node can be built without it.
    session = new (load('node:inspector') as { Session: typeof Session }).Session();
    session.connect();
    return hasTimers(session) || hasResources(session);
  } catch {
    return true;
  } finally {
    session?.disconnect();
  }
}

function hasTimers(session: Session): boolean {
  const sample = setTimeout(() => {});
  clearTimeout(sample);
  const timers = findInstances(session, Object.getPrototypeOf(sample));
  const pending = timers.filter((timer) => Reflect.get(timer, '_destroyed') !== true && !isRuntimes(timer));
  return pending.length > countLibraryTimers();
}

function hasResources(session: Session): boolean {
  // All of Node's native handles, requests and jobs descend from the class that has this method.
  let base: object = Reflect.get(new Resolver(), '_handle');
  while (!Object.hasOwn(base, 'getAsyncId')) base = Object.getPrototypeOf(base);
  const blanks = new Set<string>();
  // Call no method of these: V8 keeps one blank instance of each class, and a call on that crashes the process.
  return findInstances(session, base).some((resource) => {
    const kind = resource.constructor.name;
    if (Object.hasOwn(resource, 'constructor') || PASSIVE_RESOURCES.has(kind) || isRuntimes(resource)) return false;
    const keys = Reflect.ownKeys(resource);
    if (keys.length === 0 && !blanks.has(kind)) {
      blanks.add(kind);
      return false;
    }
    const ownerKey = keys.find((key) => typeof key === 'symbol' && key.description === 'owner_symbol');
    if (ownerKey === undefined) return true;
    const owner: { destroyed?: boolean } | null = Reflect.get(resource, ownerKey);
    return owner !== null && owner.destroyed !== true && !isRuntimes(owner);
  });
}

/** The living objects that inherit from `prototype`. A session with its own thread answers at once. */
function findInstances(session: Session, prototype: object): object[] {
  const ask = <T>(method: string, params: object): T => {
    let answer: unknown;
    session.post(method, params, (_, result) => {
      answer = result;
    });
    return answer as T;
  };
  type Remote = { objectId: string };
  const query: { prototype: object; found?: object[] } = { prototype };
  const path = `globalThis[Symbol.for('${QUERY}')]`;
  Reflect.set(globalThis, Symbol.for(QUERY), query);
  try {
    const { result } = ask<{ result: Remote }>('Runtime.evaluate', { expression: `${path}.prototype`, silent: true });
    const { objects } = ask<{ objects: Remote }>('Runtime.queryObjects', { prototypeObjectId: result.objectId });
    const functionDeclaration = `function () { ${path}.found = this; }`;
    ask('Runtime.callFunctionOn', { objectId: objects.objectId, functionDeclaration, silent: true });
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(QUERY));
  }
  if (query.found === undefined) throw new Error('The heap could not be searched.');
  return query.found;
}
