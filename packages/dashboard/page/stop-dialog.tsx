import type { KillResult } from '@taskvisor/control';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { JobView } from '../src/snapshot.js';
import { ask } from './server.js';

export function StopDialog({ job, onClose }: { job: JobView; onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  const [pending, setPending] = useState<KillResult>();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => dialog.current?.close();
  async function stop(): Promise<void> {
    setBusy(true);
    setProblem(undefined);
    await ask<KillResult>(`jobs/${job.id}/stop`, 'POST').then(
      (result) => (result.confirmed && !result.stopping ? close() : setPending(result)),
      (error) => setProblem(error.message),
    );
    setBusy(false);
  }
  return (
    <dialog ref={dialog} class="card" aria-label="Stop a job" onClose={onClose}>
      <h2>
        {pending ? 'Stopping' : 'Stop'} <bdi>{job.program}</bdi>
        {pending ? '' : '?'}
      </h2>
      {pending ? (
        <p role="alert" class={pending.confirmed ? '' : 'bad'}>
          {pending.message}
        </p>
      ) : (
        <p>
          The master and agents of job <code>{job.id}</code> end at once. This cannot be undone.
        </p>
      )}
      {problem && <p class="bad">{problem}</p>}
      <footer>
        <button type="button" onClick={close}>
          {pending ? 'Close' : 'Cancel'}
        </button>
        {!pending && (
          <button type="button" class="danger" disabled={isBusy} onClick={stop}>
            Stop job
          </button>
        )}
      </footer>
    </dialog>
  );
}
