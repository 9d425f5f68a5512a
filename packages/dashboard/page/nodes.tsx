import type { NodeView } from '../src/snapshot.js';
import { formatTime, plural } from './format.js';

export function Nodes({ nodes }: { nodes: NodeView[] }) {
  const sorted = nodes.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const regions = [...new Set(nodes.map(({ region }) => region))].sort();
  return (
    <section class="card" aria-label="Nodes">
      <header>
        <h2>Nodes</h2>
      </header>
      {nodes.length === 0 && (
        <p class="empty">
          No node is alive. Add one with <code>visor join</code>
        </p>
      )}
      <div class="rows tall">
        {regions.map((region) => (
          <section key={region} class="region" aria-label={region}>
            <h3>{region}</h3>
            {sorted.map((node) => node.region === region && <Node key={node.name} node={node} />)}
          </section>
        ))}
      </div>
    </section>
  );
}

function Node({ node }: { node: NodeView }) {
  const { name, goneMs, problem, load, cpus } = node;
  const labels = Object.entries(node.labels).map(([key, value]) => `${key}=${value}`);
  return (
    <div class="node" title={`${node.address} · Taskvisor ${node.version}`}>
      <div class="spread">
        <b>{name}</b>
        {goneMs === null && node.draining && <span class="state killed">draining</span>}
        {goneMs === null ? (
          <span>{plural(node.agents, 'agent')}</span>
        ) : (
          <span class="state failed">
            {problem ? 'no answer' : 'gone'} since {formatTime(goneMs)}
          </span>
        )}
      </div>
      {problem && <small class="note">{problem}</small>}
      {goneMs === null && (
        <>
          <progress aria-label="Load" class="load" max={cpus} value={load} />
          <small>
            {[
              `Load ${load.toFixed(1)} on ${plural(cpus, 'CPU')}`,
              `${(node.memoryMb / 1024).toFixed(1)} GB`,
              ...labels,
            ].join(' · ')}
          </small>
        </>
      )}
    </div>
  );
}
