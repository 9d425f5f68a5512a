import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { JobView } from '../src/snapshot.js';
import { ask } from './server.js';

export function StopDialog({ job, onClose }: { job: JobView; onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => dialog.current?.close();
  async function stop(): Promise<void> {
    setBusy(true);
    await ask(`jobs/${job.id}/stop`, 'POST').then(close, (error) => setProblem(error.message));
    setBusy(false);
  }
  return (
    <dialog ref={dialog} class="card" aria-label="Stop a job" onClose={onClose}>
      <h2>
        Stop <bdi>{job.program}</bdi>?
      </h2>
      <p>
        The master and agents of job <code>{job.id}</code> end at once. This cannot be undone.
      </p>
      {problem && <p class="bad">{problem}</p>}
      <footer>
        <button type="button" onClick={close}>
          Cancel
        </button>
        <button type="button" class="danger" disabled={isBusy} onClick={stop}>
          Stop job
        </button>
      </footer>
    </dialog>
  );
}
