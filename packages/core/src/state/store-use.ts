import { CacheNews } from './cache-news.js';

/**
 * How one agent, or one master, has used queues and caches. The jobs of a master share one, since its code may write
 * through one job and hand out items through another.
 */
export class StoreUse {
  /** Whether it has opened a queue or a cache, through which anyone could wake its code. */
  hasBegun = false;
  readonly cacheNews = new CacheNews();
}
