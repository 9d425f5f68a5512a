import { setImmediate } from 'node:timers/promises';
import { takeSample } from './measurement.js';
import { NameLookup } from './name-lookup.js';
import { checkMeasureOptions, withDefaults } from './options.js';
import type { MeasureOptions, Sample } from './sample.js';
import { trustContext } from './trust.js';
import { warmUp } from './warm-up.js';

/**
 * Requests a URL once, on a fresh connection and through no proxy, and times each phase.
 * A request that fails gives a sample with an `error`. Only bad options and the signal reject.
 */
export async function measureUrl(url: string, options: MeasureOptions = {}): Promise<Sample> {
  checkMeasureOptions(options);
  options.signal?.throwIfAborted();
  await warmUp();
  const tools = { trust: trustContext(options.ca), names: new NameLookup(options.dnsServers) };
  // Measurements that start together all get ready before the first one's clock runs.
  await setImmediate();
  return takeSample(String(url), withDefaults(options), tools);
}
