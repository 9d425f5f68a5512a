import { stripVTControlCharacters } from 'node:util';
import type { Command } from 'commander';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';

/** `visor logs`: what a job printed, each stream to its own. */
export function registerLogs(program: Command): void {
  addClusterFlag(program.command('logs'))
    .description('print the output of a job')
    .argument('<job>', 'its id, or the start of that')
    .option('-f, --follow', 'go on until the job ends')
    .addHelpText('after', '\nExample:\n  visor logs --follow 3f9a')
    .action(logs);
}

function logs(job: string, flags: ClusterFlag & { follow?: boolean }): Promise<void> {
  // As with other commands, "| head" ends it.
  process.stdout.on('error', () => process.exit(141));
  return withOperator(flags, async (operator) => {
    for await (const entry of operator.logs(job, { follow: flags.follow })) {
      const stream = entry.stream === 'stdout' ? process.stdout : process.stderr;
      // Any node can write to a log, so terminal control codes are removed.
      const text = stream.isTTY ? stripVTControlCharacters(entry.text).replace(/[^\P{Cc}\n\t]/gu, '') : entry.text;
      await new Promise((resolve) => stream.write(text, resolve));
    }
  });
}
