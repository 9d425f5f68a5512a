import type { Verdict } from './compare.js';
import { times } from './report.js';

const WIDTH = 720;
const MARGIN = 16;
const BARS_X = 250;
const BARS_WIDTH = 330;
const LINE = 20;
const PANELS = [
  { kind: 'rate', title: 'Rate, as a multiple of the baseline’s', hint: 'longer is better', sign: '≥' },
  { kind: 'time', title: 'Time, as a multiple of the baseline’s', hint: 'shorter is better', sign: '≤' },
] as const;

// It has a background of its own, since a page's theme need not be the system's.
const STYLE = `
svg { --page: #ffffff; --ink: #1f2328; --faint: #59636e; --rule: #c4ccd4; --met: #2f7fd8; --missed: #e08a1e; }
@media (prefers-color-scheme: dark) {
  svg { --page: #0d1117; --ink: #f0f6fc; --faint: #9ba4ae; --rule: #3d444d; --met: #3b82d6; --missed: #c97d1c; }
}
text { font: 12px system-ui, sans-serif; fill: var(--ink); }
.title { font-size: 13px; font-weight: 600; }
.faint { fill: var(--faint); font-weight: 400; }
.end { text-anchor: end; }
.page { fill: var(--page); }
.rule { fill: var(--rule); }
.target { fill: var(--ink); }
.met { fill: var(--met); }
.missed { fill: var(--missed); }
`;

/** An SVG with a bar for each ratio, and a mark at its target. */
export function drawChart(verdicts: Verdict[]): string {
  const parts: string[] = [];
  let y = MARGIN;
  for (const { kind, title, hint, sign } of PANELS) {
    const bars = verdicts.filter((verdict) => verdict.kind === kind);
    if (bars.length === 0) continue;
    const most = Math.max(1, ...bars.flatMap(({ ratio, target }) => [ratio, target]));
    const widthOf = (ratio: number): number => (BARS_WIDTH * ratio) / most;
    parts.push(text(MARGIN, y, 'title', `${title} <tspan class="faint">(${hint})</tspan>`));
    y += LINE;
    const top = y;
    const rows = bars.flatMap(({ label, mode, ratio, target, isMet }, at) => {
      const isFirst = label !== bars[at - 1]?.label;
      const rowY = y + (isFirst ? 6 : 0);
      y = rowY + LINE;
      return [
        ...(isFirst ? [text(MARGIN, rowY, '', label)] : []),
        text(BARS_X - 8, rowY, 'faint end', mode),
        box(BARS_X, rowY + 4, widthOf(ratio), 12, isMet ? 'met' : 'missed'),
        box(BARS_X + widthOf(target) - 1, rowY + 1, 2, 18, 'target'),
        text(BARS_X + BARS_WIDTH + 55, rowY, 'end', times(ratio)),
        text(BARS_X + BARS_WIDTH + 67, rowY, 'faint', `${sign} ${target}×`),
      ];
    });
    parts.push(box(BARS_X + widthOf(1) - 0.5, top, 1, y - top + 2, 'rule'), ...rows);
    parts.push(text(BARS_X + widthOf(1) - 6, y, 'faint', '1×'));
    y += LINE + 6;
  }
  parts.push(...legend(y));
  const height = y + LINE + MARGIN;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>Taskvisor’s ratios to its baselines, beside their targets</title>
<style>${STYLE}</style>
${[box(0, 0, WIDTH, height, 'page'), ...parts].join('\n')}
</svg>
`;
}

function legend(y: number): string[] {
  return [
    box(BARS_X, y + 1, 2, 18, 'target'),
    text(BARS_X + 8, y, 'faint', 'target'),
    box(BARS_X + 70, y + 4, 12, 12, 'met'),
    text(BARS_X + 88, y, 'faint', 'met'),
    box(BARS_X + 136, y + 4, 12, 12, 'missed'),
    text(BARS_X + 154, y, 'faint', 'missed'),
  ];
}

function text(x: number, lineY: number, style: string, words: string): string {
  return `<text x="${Math.round(x)}" y="${lineY + 14}" class="${style}">${words}</text>`;
}

function box(x: number, y: number, width: number, height: number, style: string): string {
  return `<rect x="${x.toFixed(1)}" y="${y}" width="${width.toFixed(1)}" height="${height}" class="${style}"/>`;
}
