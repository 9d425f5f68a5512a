import { join } from 'node:path';
import { type Shipment, Siblings } from '@taskvisor/bundle';
import { currentPlatform } from '@taskvisor/process';
import { visorHome } from '../trust/home.js';

/** What a shipment's packages need on other platforms than this machine's. */
export function siblingsOf({ packages }: Shipment): Siblings {
  return new Siblings(packages, { platform: currentPlatform(), cacheDir: join(visorHome(), 'platforms') });
}
