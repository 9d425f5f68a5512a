import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { JobView, Snapshot } from '../src/snapshot.js';
import { Chart } from './chart.js';
import { Failures } from './failures.js';
import { formatCount, formatRate, formatTime, plural } from './format.js';
import { Jobs } from './jobs.js';
import { Log } from './log.js';
import { Nodes } from './nodes.js';
import { type Contact, useSnapshot } from './server.js';
import { StopDialog } from './stop-dialog.js';

function App() {
  const { snapshot, contact } = useSnapshot();
  const trouble = troubleOf(contact, snapshot);
  const title = `${trouble ? '⚠ ' : ''}${snapshot ? `${snapshot.title} · ` : ''}Taskvisor`;
  useEffect(() => {
    document.title = title;
  }, [title]);
  return (
    <>
      <header class="top">
        <img src="page.svg" alt="" width="24" height="24" />
        <h1>
          Taskvisor <span class="dim">{snapshot?.title}</span>
        </h1>
        <span role="status" class={`state ${trouble ? 'failed' : 'done'}`}>
          {trouble ? 'Out of date' : snapshot ? 'Live' : 'Connecting'}
        </span>
      </header>
      {trouble && (
        <p role="alert" class="banner">
          <strong>{trouble[0]}</strong> {trouble[1]}
          {snapshot?.updatedMs ? ` What you see is from ${formatTime(snapshot.updatedMs)}.` : ''}
        </p>
      )}
      {snapshot && <Cluster snapshot={snapshot} isStale={trouble !== undefined} />}
    </>
  );
}

function troubleOf(contact: Contact, snapshot: Snapshot | undefined): [what: string, next: string] | undefined {
  if (contact === 'away') return ['The dashboard does not answer.', 'Is “visor dashboard” still running?'];
  if (contact === 'refused') return ['The dashboard has a new key.', 'Open the address that it printed.'];
  return snapshot?.problem ? ['NATS is out of reach.', snapshot.problem] : undefined;
}

function Cluster({ snapshot, isStale }: { snapshot: Snapshot; isStale: boolean }) {
  const { jobs } = snapshot;
  const [chosen, choose] = useState<string>();
  const [stopping, setStopping] = useState<JobView>();
  const shown = jobs.find(({ id }) => id === chosen) ?? jobs[0];
  return (
    <main class={isStale ? 'stale' : ''}>
      <Totals snapshot={snapshot} />
      <div class="column">
        <Chart samples={snapshot.samples} nowMs={snapshot.nowMs} />
        <Jobs snapshot={snapshot} shown={shown?.id} onShow={choose} onStop={isStale ? undefined : setStopping} />
        {shown && <Log key={shown.id} job={shown} isStale={isStale} />}
      </div>
      <div class="column">
        <Nodes nodes={snapshot.nodes} />
        <Failures jobs={jobs} onShow={choose} />
      </div>
      {stopping && <StopDialog job={stopping} onClose={() => setStopping(undefined)} />}
    </main>
  );
}

function Totals({ snapshot: { nodes, jobs, samples } }: { snapshot: Snapshot }) {
  const live = nodes.filter(({ goneMs }) => goneMs === null);
  const sum = (field: 'cpus' | 'agents'): number => live.reduce((all, node) => all + node[field], 0);
  const running = jobs.filter(({ state }) => state === 'running').length;
  const { done = null, failed = null } = samples.at(-1) ?? {};
  const silent = nodes.filter(({ problem }) => problem !== null).length;
  const regions = plural(new Set(live.map(({ region }) => region)).size, 'region');
  const totals = [
    ['Nodes', formatCount(live.length), silent > 0 ? `and ${formatCount(silent)} silent` : `in ${regions}`],
    ['Agents', formatCount(sum('agents')), `on ${plural(sum('cpus'), 'CPU')}`],
    ['Jobs', formatCount(running), 'running'],
    ['Items a second', done === null ? '–' : formatRate(done), failed ? `${formatRate(failed)} failing` : ''],
  ];
  return (
    <dl class="totals">
      {totals.map(([name, value, note]) => (
        <div key={name} class="card">
          <dt>{name}</dt>
          <dd>
            <b>{value}</b> <span class="dim">{note}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

render(<App />, document.body);
