/** The page's one style sheet. The heat colours also differ in lightness, for those who cannot tell them apart. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --text: #18202b; --note: #5a6573; --rule: #e0e4e9;
  --bad: #b4202e; --bad-fill: #fde8ea; --line: #2563c9;
  --heat0: #eef8f6; --heat1: #d9efe8; --heat2: #e4edc6; --heat3: #f9e4a0;
  --heat4: #f7c277; --heat5: #ee9556; --heat6: #a8431c;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f1319; --card: #191f28; --text: #e8ecf1; --note: #9ba7b6; --rule: #2d3642;
    --bad: #ff9aa2; --bad-fill: #431c23; --line: #74a9ff;
    --heat0: #192e33; --heat1: #1b3d3d; --heat2: #32492f; --heat3: #59531f;
    --heat4: #7a531a; --heat5: #9c4a1a; --heat6: #f08c52;
  }
}
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; font-variant-numeric: tabular-nums; }
main { max-width: 1160px; margin: auto; padding: 28px 24px; overflow-wrap: break-word; }
h1, h2, h3, p, dl, dd, figure { margin: 0; }
h1 { font-size: 26px; letter-spacing: -.02em; }
h2 { font-size: 17px; }
h3 { margin-bottom: 8px; font-size: 13px; }
section, .headline > div { padding: 16px 20px; border: 1px solid var(--rule); border-radius: 10px; background: var(--card); }
section, footer { margin-top: 14px; }
.note, dt, thead, .legend { color: var(--note); font-size: 13px; font-weight: 400; }
.bad { color: var(--bad); font-weight: 600; }
.headline { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 14px; margin-top: 18px; }
.value { font-size: 28px; font-weight: 650; letter-spacing: -.02em; }
.value, figcaption span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 16px; margin: 12px 0 0; padding: 0; list-style: none; }
.legend i { display: inline-block; width: 14px; height: 14px; margin-right: 6px; border-radius: 3px; vertical-align: -2px; }
.legend .median { height: 3px; background: var(--line); vertical-align: 3px; }
.legend .failures { width: 3px; background: var(--bad); }
table { width: 100%; margin-top: 8px; border-spacing: 0; }

.scroll { max-height: max(85vh, 640px); margin-top: 8px; overflow: auto; }
.scroll table { width: auto; margin: 0; }
.scroll th, .scroll td { padding: 5px 8px; border: 1px solid var(--card); }
.scroll th { position: sticky; background: var(--card); overflow-wrap: anywhere; }
.scroll thead th { top: 0; z-index: 1; width: 132px; min-width: 96px; font-weight: 600; }
.scroll th:first-child { left: 0; width: auto; min-width: 280px; padding-left: 0; text-align: left; }
.scroll thead th:first-child { z-index: 2; }
.scroll tbody th { font-weight: 400; }
.scroll td { border-radius: 5px; text-align: center; white-space: nowrap; }
.scroll tfoot { position: sticky; bottom: 0; z-index: 1; background: var(--card); font-weight: 650; }
.scroll tfoot tr > * { border-top-width: 4px; }
.scroll small { font-size: 11px; font-weight: 600; }
.scroll td small { padding: 1px 4px; border-radius: 4px; background: var(--bad-fill); color: var(--bad); }
.heat0 { background: var(--heat0); } .heat1 { background: var(--heat1); } .heat2 { background: var(--heat2); }
.heat3 { background: var(--heat3); } .heat4 { background: var(--heat4); } .heat5 { background: var(--heat5); }
.heat6 { background: var(--heat6); color: var(--card); }
.failed { background: var(--bad-fill); box-shadow: inset 0 0 0 1px var(--bad); }
.down { background: repeating-linear-gradient(135deg, var(--rule) 0 2px, var(--page) 2px 6px); color: var(--note); }

.pair { display: grid; grid-template-columns: 2fr 3fr; gap: 16px 36px; margin-top: 12px; }
.bars { display: grid; grid-template-columns: fit-content(42%) minmax(0, 1fr) auto; gap: 6px 10px; align-items: center; font-size: 13px; }
.bars span { overflow-wrap: anywhere; }
b { font-weight: 600; text-align: right; white-space: nowrap; }
.phase0 { color: #8d97a5; } .phase1 { color: #26a69a; } .phase2 { color: #eeb02f; }
.phase3 { color: #b583dd; } .phase4 { color: #3474d4; } .phase5 { color: #8fcdf2; }
rect { fill: currentColor; }
#phases i { background: currentColor; }

.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(270px, 100%), 1fr)); gap: 18px 32px; margin-top: 14px; }
figure { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 6px 8px; break-inside: avoid; }
figcaption { grid-column: 1 / 3; display: flex; justify-content: space-between; gap: 8px; min-width: 0; margin-bottom: 4px; font-weight: 600; }
.x, .y { display: flex; justify-content: space-between; color: var(--note); font-size: 11px; line-height: 12px; }
.y { flex-direction: column; margin: -6px 0; text-align: right; }
.x { grid-column: 2; }
.x :only-child { margin: auto; }
figure svg { overflow: visible; }
path { fill: none; vector-effect: non-scaling-stroke; }
.grid { stroke: var(--rule); }
.line { stroke: var(--line); stroke-width: 1.75; stroke-linejoin: round; }
circle { fill: var(--line); }
line { stroke: var(--bad); stroke-width: 3; }

#causes th, #causes td { padding: 7px 16px 7px 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
#causes thead th, #causes td:nth-child(2) { white-space: nowrap; }
#causes tbody tr > * { border-top: 1px solid var(--rule); }
#causes th span { display: block; }
#causes th:first-child, #causes td:last-child { min-width: 140px; }

@media (max-width: 720px) {
  main { padding: 18px 10px; }
  section, .headline > div { padding: 12px; }
  .value { font-size: 22px; }
  .scroll { font-size: 11px; }
  .scroll td { padding-inline: 2px; }
  .scroll td small { display: block; padding-inline: 2px; font-size: 10px; }
  .scroll th:first-child { min-width: 124px; }
  .scroll thead th:not(:first-child) { min-width: 60px; padding-inline: 2px; font-size: 11px; }
  .pair { grid-template-columns: 1fr; }
  .bars { grid-template-columns: minmax(0, 1fr) auto; row-gap: 0; }
  .bars span { grid-column: 1 / 3; margin-top: 6px; }
  #causes thead { display: none; }
  #causes tr { display: grid; grid-template-columns: minmax(0, 1fr) auto; padding: 6px 0; border-top: 1px solid var(--rule); }
  #causes tbody tr > * { padding: 2px 0; border: 0; }
  #causes td:nth-child(2)::after { content: " failed"; }
  #causes td:nth-child(n + 3) { grid-column: 1 / 3; }
  #causes td:last-child::before { content: "from "; color: var(--note); }
  #causes td:last-child div { display: inline-block; margin-right: 8px; }
}
@media print {
  .scroll { max-height: none; overflow: visible; }
  .scroll thead th, .scroll th:first-child { min-width: 0; }
}
`;
