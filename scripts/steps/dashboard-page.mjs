import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licenceNotices } from './bundles.mjs';
import { root, writeDist } from './project.mjs';

const FOLDER = 'packages/dashboard/page';
// Files whose names start with "cli" are not shipped to nodes.
const NAME = 'cli-dashboard';

/** Writes the dashboard's page to dist. */
export async function buildDashboardPage() {
  writeDist(`${NAME}.html`, readFileSync(join(root, FOLDER, 'index.html'), 'utf8'));
  writeDist(`${NAME}.svg`, readFileSync(join(root, FOLDER, 'icon.svg'), 'utf8'));
  for (const [extension, entry] of Object.entries({ js: 'main.tsx', css: 'page.css' })) {
    const { outputFiles, metafile } = await build({
      absWorkingDir: root,
      entryPoints: [`${FOLDER}/${entry}`],
      target: 'es2023',
      bundle: true,
      minify: true,
      write: false,
      metafile: true,
    });
    writeDist(`${NAME}.${extension}`, outputFiles[0].text + licenceNotices(metafile));
  }
}
