import type { JobView, Snapshot } from '../src/snapshot.js';
import { formatCount, formatRate, formatSpan, formatTime, plural } from './format.js';

interface Actions {
  onShow(id: string): void;
  /** Absent while the cluster cannot be reached. */
  onStop: ((job: JobView) => void) | undefined;
}

export function Jobs({ snapshot, shown, ...actions }: { snapshot: Snapshot; shown: string | undefined } & Actions) {
  const { jobs, unlistedJobs, updatedMs } = snapshot;
  return (
    <section class="card" aria-label="Jobs">
      <header>
        <h2>Jobs</h2>
        {unlistedJobs > 0 && <span class="dim">{formatCount(unlistedJobs)} more in “visor ps --all”</span>}
      </header>
      {jobs.length === 0 && (
        <p class="empty">
          No jobs yet. Start one with <code>visor run --cluster NAME program.ts</code>
        </p>
      )}
      <ul class="rows">
        {jobs.map((job) => (
          <Job key={job.id} job={job} nowMs={updatedMs} isShown={job.id === shown} {...actions} />
        ))}
      </ul>
    </section>
  );
}

function Job({ job, nowMs, isShown, onShow, onStop }: { job: JobView; nowMs: number; isShown: boolean } & Actions) {
  const { id, program, state, done, failed, total } = job;
  const isRunning = state === 'running';
  const tone = job.stopping || (job.incomplete && state === 'done') ? 'killed' : state;
  return (
    <li class="job" aria-current={isShown}>
      <div class="name">
        <button
          type="button"
          class="link"
          title={`${program}, run on ${job.master}${job.folder ? ` in ${job.folder}` : ''}`}
          onClick={() => onShow(id)}
        >
          {program}
        </button>
        <small>
          <code>{id}</code> · {formatTime(job.started)}
        </small>
      </div>
      <div class={`progress ${tone}`}>
        <div class="spread">
          <span class="count">
            {total === 0 ? 'No items' : formatCount(done)}
            {total ? ` of ${formatCount(total)}` : ''}
            <span class="dim"> {[...new Set(job.loops.map(({ task }) => task))].join(', ')}</span>
          </span>
          {failed > 0 && <span class="bad">{formatCount(failed)} failed</span>}
        </div>
        {total ? <progress aria-label="Progress" max={total} value={done} /> : null}
        <small>{factsOf(job, nowMs).join(' · ')}</small>
        {job.incomplete && <small class="note bad">Incomplete: it may have done more than this.</small>}
      </div>
      <span class={`state ${tone}`}>{labelOf(job)}</span>
      {isRunning && (
        <button type="button" class="stop" disabled={onStop === undefined} onClick={() => onStop?.(job)}>
          Stop
        </button>
      )}
    </li>
  );
}

function labelOf({ state, stopping, exitCode }: JobView): string {
  if (stopping) return 'stopping';
  return state === 'failed' ? `exit ${exitCode ?? '?'}` : state;
}

function factsOf({ state, started, ended, agents, done, total, perSecond }: JobView, nowMs: number): string[] {
  if (state !== 'running' && ended === null) return ['Its master went away'];
  const time = formatSpan((ended === null ? nowMs : Date.parse(ended)) - Date.parse(started));
  if (state !== 'running') return [`Ran for ${time}`];
  const facts = [time, plural(agents, 'agent')];
  if (perSecond > 0) facts.push(`${formatRate(perSecond)}/s`);
  if (perSecond > 0 && total !== null && total > done)
    facts.push(`${formatSpan((1000 * (total - done)) / perSecond)} left`);
  return facts;
}
