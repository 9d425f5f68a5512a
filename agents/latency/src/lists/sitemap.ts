import { VisorError } from 'taskvisor';
import { walkXml } from '../formats/xml-walk.js';
import { checkCount } from './limits.js';
import { listXml } from './list-xml.js';
import type { Entry } from './table.js';
import { quoted } from './web-address.js';

/** The pages of a sitemap, without their images, videos and translations. */
export function readSitemap(name: string, xml: string): Entry[] {
  checkCount(name, xml, /<(?:\w+:)?url>/g);
  // Sitemaps made by hand or by a template often leave the "&" of a query unescaped.
  const mended = xml.replace(/<!\[CDATA\[.*?(?:\]\]>|$)|&(?!#?\w+;)/gs, (found) => (found === '&' ? '&amp;' : found));
  const entries: Entry[] = [];
  walkXml(listXml(name, mended), {
    open({ name: root, parent }) {
      if (parent !== undefined || root === 'urlset') return;
      if (root === 'sitemapindex') {
        const message = `${name} is a sitemap index: it lists sitemaps, not pages. Download those sitemaps, and name the files.`;
        throw new VisorError('SITEMAP_INDEX', message);
      }
      const message = `${name} is not a sitemap: it starts with ${quoted(root)}, not "urlset". Save the list as text, CSV or XLSX.`;
      throw new VisorError('LIST_UNREADABLE', message);
    },
    close({ name: tag, parent, text, line }) {
      if (tag === 'loc' && parent === 'url') entries.push({ line, text: text.trim() });
    },
  });
  return entries;
}
