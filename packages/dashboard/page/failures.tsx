import type { JobView } from '../src/snapshot.js';
import { formatTime } from './format.js';

const MAX_LISTED = 50;

export function Failures({ jobs, onShow }: { jobs: JobView[]; onShow(id: string): void }) {
  const failures = jobs
    .flatMap((job) => job.failures.map((failure) => ({ ...failure, job })))
    .sort((a, b) => b.time.localeCompare(a.time))
    .slice(0, MAX_LISTED);
  return (
    <section class="card" aria-label="Failures">
      <header>
        <h2>Latest failures</h2>
      </header>
      {failures.length === 0 && <p class="empty">None.</p>}
      <ul class="rows">
        {failures.map(({ job, time, node, message }) => (
          <li key={`${job.id} ${time} ${message}`} class="failure">
            <small class="spread">
              <button type="button" class="link" onClick={() => onShow(job.id)}>
                {job.program}
              </button>
              <span>
                {node !== null && `${node} · `}
                {formatTime(time)}
              </span>
            </small>
            <p>{message}</p>
          </li>
        ))}
      </ul>
    </section>
  );
}
