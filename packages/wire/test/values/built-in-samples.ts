import asyncHooks from 'node:async_hooks';
import crypto from 'node:crypto';
import diagnostics from 'node:diagnostics_channel';
import fs from 'node:fs';
import http2 from 'node:http2';
import { builtinModules, createRequire } from 'node:module';
import net from 'node:net';
import perfHooks from 'node:perf_hooks';
import { Readable } from 'node:stream';
import { scheduler } from 'node:timers/promises';
import tls from 'node:tls';
import util from 'node:util';
import { onTestFinished } from 'vitest';

/** Every class that this Node offers, as a global or from a module, or one level below those: by name and prototype. */
export function builtInClasses() {
  const classes = new Map();
  const visit = (holder, path, depth) => {
    for (const key of Object.getOwnPropertyNames(holder)) {
      const value = attempt(() => holder[key]);
      if (Object(value) !== value || key.startsWith('_') || key === 'prototype' || value === globalThis) continue;
      const isClass = typeof value === 'function' && /^[A-Z]/.test(key) && value.prototype !== undefined;
      if (isClass && !classes.has(value.prototype)) classes.set(value.prototype, path + key);
      if (depth > 0) visit(value, `${path}${key}.`, depth - 1);
    }
  };
  visit(globalThis, '', 1);
  const require = createRequire(import.meta.url);
  for (const name of builtinModules.filter((module) => !module.startsWith('_'))) {
    visit(attempt(() => require(name)) ?? {}, `${name}:`, 0);
  }
  return [...classes].map(([prototype, name]) => ({ name, prototype }));
}

/** Real objects, above all of classes that are not exported. */
export async function liveSamples() {
  const { pathname } = new URL(import.meta.url);
  const timeout = setTimeout(() => {}, 0);
  const immediate = setImmediate(() => {});
  const file = await fs.promises.open(pathname);
  const watcher = fs.watch(pathname);
  const folder = fs.opendirSync(new URL('.', import.meta.url));
  const channel = new MessageChannel();
  // Once they are ended, timers hold no function.
  clearTimeout(timeout);
  clearImmediate(immediate);
  onTestFinished(async () => {
    for (const resource of [file, watcher, folder, channel.port1]) await resource.close();
  });
  return {
    ...{ timeout, immediate, file, watcher, folder, channel, scheduler, performance, process, console, globalThis },
    ...{ Math, JSON, Reflect, Atomics, Intl },
    port: channel.port1,
    signal: new AbortController().signal,
    request: new Request('http://127.0.0.1/'),
    response: new Response('text'),
    hash: crypto.createHash('sha256'),
    secureContext: tls.createSecureContext(),
    external: tls.createSecureContext().context._external,
    socket: new net.Socket(),
    http2Server: http2.createServer(),
    stream: new Readable(),
    ownStream: new (class Rows extends Readable {})(),
    hook: asyncHooks.createHook({}),
    storage: new asyncHooks.AsyncLocalStorage(),
    tracing: diagnostics.tracingChannel('sample'),
    histogram: perfHooks.createHistogram(),
    delays: perfHooks.monitorEventLoopDelay(),
    mark: new PerformanceMark('sample'),
    timing: performance.nodeTiming,
    decoder: new util.TextDecoder(),
    format: new Intl.NumberFormat(),
    segments: new Intl.Segmenter().segment('text'),
    segmentIterator: new Intl.Segmenter().segment('text')[Symbol.iterator](),
    matches: 'text'.matchAll(/t/g),
    queryIterator: new URLSearchParams('a=1').keys(),
    headerIterator: new Headers({ a: '1' }).keys(),
    memory: new WebAssembly.Memory({ initial: 1 }),
    mapProxy: new Proxy(new Map([[1, 2]]), {}),
    dateProxy: new Proxy(new Date(), {}),
  };
}

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}
