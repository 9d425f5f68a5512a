#!/usr/bin/env node
// Not a file of dist, since a package manager leaves out a command whose file is missing, and says nothing.
const { existsSync } = require('node:fs');
const { dirname, join } = require('node:path');

const folder = dirname(__dirname);
const cli = join(folder, 'dist', 'cli.cjs');

if (existsSync(cli)) {
  require(cli);
} else {
  console.error(`visor: The Taskvisor in ${folder} was not built, as happens when it comes from git with scripts off.
Make a package file, and install that:
  npm pack --allow-git=all --ignore-scripts=false GIT_URL
In a checkout, run "npm run build".`);
  process.exitCode = 1;
}
