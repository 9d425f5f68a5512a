import type { JobStatus } from '@taskvisor/control';
import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';
import { formatTable } from '../table.js';

const HEADINGS = ['JOB', 'PROGRAM', 'STATE', 'AGENTS', 'PROGRESS', 'STARTED', 'TIME', 'MASTER'];

/** `visor ps`: the jobs of a cluster. */
export function registerPs(program: Command): void {
  addClusterFlag(program.command('ps'))
    .description('list the running jobs of a cluster')
    .option('-a, --all', 'list those that have ended too')
    .option('--json', 'print an array of { id, program, state, agents, done, total, exitCode, … }')
    .addHelpText('after', '\nExample:\n  visor ps --all --cluster prod')
    .action(ps);
}

async function ps(flags: ClusterFlag & { all?: boolean; json?: boolean }): Promise<void> {
  const known = await withOperator(flags, (operator) => operator.jobs());
  const jobs = known.filter(({ state }) => flags.all || state === 'running');
  if (flags.json) console.log(JSON.stringify(jobs));
  else if (jobs.length > 0) console.log(formatTable(HEADINGS, jobs.map(rowOf)));
  else log(known.length === 0 ? 'The cluster has had no jobs.' : 'No job is running. --all lists those that ended.');
}

function rowOf(job: JobStatus): (string | number)[] {
  const { id, program, state, agents, started, ended, master, folder } = job;
  const localStart = new Date(started).toLocaleString('sv', { dateStyle: 'short', timeStyle: 'short' });
  const until = state === 'running' ? new Date().toISOString() : ended;
  const time = until === null ? '-' : formatSpan(Date.parse(until) - Date.parse(started));
  return [
    id,
    program,
    stateOf(job),
    agents,
    progressOf(job),
    localStart,
    time,
    folder ? `${master}:${folder}` : master,
  ];
}

function stateOf({ state, exitCode, stopping, incomplete }: JobStatus): string {
  if (stopping) return 'stopping';
  return `${state === 'failed' ? `failed (${exitCode})` : state}${incomplete ? ', incomplete' : ''}`;
}

function progressOf({ done, failed, total }: JobStatus): string {
  if (total === 0) return '-';
  const share = total === null ? '' : `/${total} ${Math.floor((100 * done) / total)}%`;
  return `${done}${share}${failed > 0 ? `, ${failed} failed` : ''}`;
}

function formatSpan(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m${seconds % 60}s` : `${Math.floor(minutes / 60)}h${minutes % 60}m`;
}
