import type { LogEntry } from '@taskvisor/control';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { JobView } from '../src/snapshot.js';
import { ask, poll } from './server.js';

const AT_END_PX = 24;

/** The end of a job's output. It stands still while the reader has scrolled away from its last line. */
export function Log({ job, isStale }: { job: JobView; isStale: boolean }) {
  const box = useRef<HTMLPreElement>(null);
  const knownTop = useRef(0);
  const [entries, setEntries] = useState<LogEntry[]>();
  const [problem, setProblem] = useState<string>();
  const [isFollowing, setFollowing] = useState(true);
  // Only a job with an exit code has printed all of its output. One that prints more after that gets a new time of
  // ending.
  const isComplete = job.exitCode !== null && !job.logCut;
  useEffect(() => {
    if (!isFollowing) return;
    const stop = poll(async (signal) => {
      try {
        const tail = await ask<LogEntry[]>(`jobs/${job.id}/log`);
        // The reader has scrolled, and the event is yet to come. New lines would take the view back to the end.
        if (signal.aborted || box.current?.scrollTop !== knownTop.current) return;
        setEntries(tail);
        setProblem(undefined);
        if (isComplete) stop();
      } catch (error) {
        if (!signal.aborted) setProblem((error as Error).message);
      }
    });
    return stop;
  }, [job.id, job.ended, isComplete, isFollowing]);
  useLayoutEffect(() => {
    if (!isFollowing || !box.current) return;
    box.current.scrollTo(0, box.current.scrollHeight);
    knownTop.current = box.current.scrollTop;
  }, [entries, isFollowing]);
  function onScroll(): void {
    const { scrollHeight, scrollTop, clientHeight } = box.current as HTMLPreElement;
    knownTop.current = scrollTop;
    setFollowing(scrollHeight - scrollTop - clientHeight < AT_END_PX);
  }
  return (
    <section class="card" aria-label="Output">
      <header>
        <h2>
          Output <bdi class="dim">{job.program}</bdi>
        </h2>
        {!isFollowing && (
          <button type="button" class="tab" onClick={() => setFollowing(true)}>
            Paused: go to the end
          </button>
        )}
        <code class="dim">visor logs {job.id}</code>
      </header>
      {problem && !isStale && <p class="empty bad">{problem}</p>}
      <pre ref={box} class="log" onScroll={onScroll}>
        {entries?.length === 0 && <span class="gap">It has printed nothing.</span>}
        {entries?.map(({ stream, text }, at) => (
          <span key={at} class={stream}>
            {text}
          </span>
        ))}
      </pre>
    </section>
  );
}
