import { useEffect, useRef, useState } from 'preact/hooks';
import Plot from 'uplot';
import type { Sample } from '../src/snapshot.js';
import { formatRate, formatTime } from './format.js';

const SPANS_MINUTES = [1, 10, 60];
const HEIGHT_PX = 170;

export function Chart({ samples, nowMs }: { samples: Sample[]; nowMs: number }) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot | undefined>(undefined);
  const [chosen, choose] = useState<number>();
  const [pointed, point] = useState<number>();
  // Until one is chosen, the span widens once the first minute is full.
  const minutes = chosen ?? (samples.length > 60 ? 10 : 1);
  const visible = samples.filter(({ timeMs }) => timeMs >= nowMs - minutes * 60_000);
  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const made = new Plot(options(element.clientWidth, point), [[], [], []], element);
    plot.current = made;
    const observer = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT_PX }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, []);
  useEffect(() => {
    const times = samples.map(({ timeMs }) => timeMs / 1000);
    // A red line along zero would look like trouble.
    const failures = samples.map(({ failed }, at) =>
      failed || samples[at - 1]?.failed || samples[at + 1]?.failed ? failed : null,
    );
    plot.current?.setData([times, samples.map(({ done }) => done), failures], false);
    plot.current?.setScale('x', { min: nowMs / 1000 - minutes * 60, max: nowMs / 1000 });
  }, [samples, nowMs, minutes]);
  return (
    <section class="card" aria-label="Throughput">
      <header>
        <h2>
          Throughput <span class="dim">{captionOf(visible, samples[pointed ?? -1])}</span>
        </h2>
        {SPANS_MINUTES.map((span) => (
          <button key={span} type="button" class="tab" aria-pressed={span === minutes} onClick={() => choose(span)}>
            {span} min
          </button>
        ))}
      </header>
      <div class="chart">
        <div ref={box} />
      </div>
    </section>
  );
}

function captionOf(visible: Sample[], pointed: Sample | undefined): string {
  if (pointed === undefined || pointed.done === null) {
    const peak = Math.max(0, ...visible.map(({ done }) => done ?? 0));
    return peak > 0 ? `peak ${formatRate(peak)}/s` : 'idle';
  }
  const failing = pointed.failed ? `, ${formatRate(pointed.failed)} failing` : '';
  return `${formatRate(pointed.done)}/s at ${formatTime(pointed.timeMs)}${failing}`;
}

function options(width: number, onPoint: (index: number | undefined) => void): Plot.Options {
  // Read at each drawing, so that the chart follows a change between light and dark.
  const colour = (name: string) => () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
  const axis: Plot.Axis = { stroke: colour('dim'), font: '11px system-ui, sans-serif', ticks: { show: false } };
  const line = (name: string): Plot.Series => ({
    stroke: colour(name),
    fill: colour(`${name}-soft`),
    width: 1.5,
    points: { show: false },
  });
  const clock = (seconds: number, step: number): string =>
    new Date(seconds * 1000).toLocaleTimeString('sv', { timeStyle: step < 60 ? 'medium' : 'short' });
  return {
    width,
    height: HEIGHT_PX,
    legend: { show: false },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { y: { range: (_plot, _least, most) => [0, Math.max(1, most * 1.15)] } },
    axes: [
      {
        ...axis,
        size: 26,
        space: 90,
        grid: { show: false },
        values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => clock(tick, step)),
      },
      {
        ...axis,
        size: 44,
        grid: { stroke: colour('line'), width: 1 },
        values: (_plot, ticks) => ticks.map(formatRate),
      },
    ],
    series: [{}, line('accent'), line('bad')],
  };
}
