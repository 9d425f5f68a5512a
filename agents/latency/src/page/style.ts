/** The page's one style sheet. The heat colours also differ in lightness, for those who cannot tell them apart. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --text: #18202b; --note: #5a6573; --rule: #e0e4e9;
  --bad: #b4202e; --bad-fill: #fde8ea; --line: #2563c9;
  --good: #1b7a4b; --good-fill: #e0f4e8; --warning: #935400; --warning-fill: #fdefd3;
  --heat0: #eef8f6; --heat1: #d9efe8; --heat2: #e4edc6; --heat3: #f9e4a0;
  --heat4: #f7c277; --heat5: #ee9556; --heat6: #a8431c;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f1319; --card: #191f28; --text: #e8ecf1; --note: #9ba7b6; --rule: #2d3642;
    --bad: #ff9aa2; --bad-fill: #431c23; --line: #74a9ff;
    --good: #6fd6a0; --good-fill: #173527; --warning: #f3bd63; --warning-fill: #3d2e12;
    --heat0: #192e33; --heat1: #1b3d3d; --heat2: #32492f; --heat3: #59531f;
    --heat4: #7a531a; --heat5: #9c4a1a; --heat6: #f08c52;
  }
}
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; font-variant-numeric: tabular-nums; }
main { max-width: 1160px; margin: auto; padding: 28px 24px; overflow-wrap: anywhere; }
h1, h2, p, ul, figure { margin: 0; }
h1 { font-size: 26px; letter-spacing: -.02em; }
h2 { font-size: 17px; }
strong, b { display: inline-block; font-weight: 600; }
a { color: var(--line); text-decoration-color: var(--rule); text-underline-offset: 3px; }
.url { font-weight: 600; unicode-bidi: isolate; }
section { padding: 16px 20px; border: 1px solid var(--rule); border-radius: 10px; background: var(--card); }
section, footer { margin-top: 14px; }
.note, thead, .legend { color: var(--note); font-size: 13px; }
table { width: 100%; margin-top: 8px; border-spacing: 0; }
i { display: inline-block; width: 12px; height: 12px; margin-right: 5px; border-radius: 3px; vertical-align: -1px; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin-top: 8px; padding: 0; list-style: none; font-size: 12px; }

#answers { padding-block: 2px; font-size: 15px; line-height: 1.5; }
.answer { display: grid; grid-template-columns: 140px minmax(0, 1fr); gap: 4px 16px; padding: 14px 0; --tone: var(--line); }
.answer + .answer { border-top: 1px solid var(--rule); }
.answer h2 { align-self: start; padding-left: 10px; border-left: 4px solid; color: var(--tone); font-size: 15px; }
.answer.good { --tone: var(--good); } .answer.warning { --tone: var(--warning); } .answer.bad { --tone: var(--bad); }
.answer * + p, #failures p { margin-top: 6px; }
.answer ul, #failures ul { padding-left: 22px; }

.phases { font-size: 13px; }
.phases tr > * { padding: 3px 0 3px 14px; font-weight: 400; text-align: right; white-space: nowrap; }
.phases tr > :first-child { padding-left: 0; text-align: left; white-space: normal; min-width: 9em; }
.phases .bar { width: 42%; }
.phases .bar svg { display: block; width: 100%; height: 14px; }
.phases .total { font-weight: 600; }
.phases .instead { color: var(--note); text-align: left; }
.phases i { background: currentColor; }
.phase0 { color: #8d97a5; } .phase1 { color: #26a69a; } .phase2 { color: #eeb02f; }
.phase3 { color: #b583dd; } .phase4 { color: #3474d4; } .phase5 { color: #8fcdf2; }
rect { fill: currentColor; }

.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(290px, 100%), 1fr)); gap: 12px 24px; margin-top: 12px; }
figure { padding: 0 18px 22px 44px; break-inside: avoid; }
figcaption { display: flex; justify-content: space-between; gap: 8px; margin: 0 0 16px -44px; font-size: 13px; font-weight: 600; }
figure > svg { display: block; width: 100%; height: 84px; }
figure svg { overflow: visible; }
text { fill: var(--note); font-size: 10.5px; text-anchor: middle; }
text.ms, text.before { text-anchor: end; } text.after { text-anchor: start; } text.peak { fill: var(--line); }
path { fill: none; vector-effect: non-scaling-stroke; }
.grid { stroke: var(--rule); }
.line { stroke: var(--line); stroke-width: 1.5; stroke-linejoin: round; }
.dots { stroke: var(--line); stroke-width: 4.5; stroke-linecap: round; }
.gap { fill: var(--rule); background: var(--rule); }
.failures { stroke: var(--bad); stroke-width: 3; } i.failures { width: 3px; background: var(--bad); }
.mark { stroke: var(--text); stroke-dasharray: 3 3; } i.mark { width: 0; border-left: 1px dashed var(--text); border-radius: 0; }

.list { table-layout: fixed; }
.list > * > tr > td { padding: 0; }
.beside .list > tbody > tr > td { border-top: 1px solid var(--page); }
.list > thead { position: sticky; top: 0; z-index: 1; background: var(--card); font-weight: 600; }
.row { display: flex; align-items: center; gap: 2px 12px; padding: 2px 0; }
summary { cursor: pointer; list-style: none; }
summary::-webkit-details-marker { display: none; }
.name { position: relative; flex: 1 1 0; min-width: 0; padding-left: 16px; }
summary .name::before { content: ""; position: absolute; left: 2px; top: .42em; border: 4.5px solid transparent; border-left: 6px solid var(--note); border-right: 0; }
[open] > summary .name::before { rotate: 90deg; }
.scheme { color: var(--note); }
em { padding: 1px 6px; border-radius: 4px; font-size: 11px; font-style: normal; font-weight: 600; white-space: nowrap; }
.slower { background: var(--warning-fill); color: var(--warning); } .faster { background: var(--good-fill); color: var(--good); }
.times { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 116px); gap: 2px; max-width: 62%; }
.times > * { align-content: center; padding: 4px 2px; border-radius: 5px; text-align: center; }
thead .times > * { align-content: end; line-height: 1.2; }
.under .row { display: block; padding: 3px 0; }
.under .name { display: block; } .under thead .name { display: none; }
.under .times { grid-auto-columns: minmax(0, 1fr); max-width: none; font-size: 12px; }
.region { display: block; height: 0; overflow: hidden; font-size: 10px; line-height: 1.2; }
small { display: inline-block; padding: 0 2px; border-radius: 4px; background: var(--bad-fill); color: var(--bad); font-size: 11px; font-weight: 600; overflow-wrap: normal; }
.heat0 { background: var(--heat0); } .heat1 { background: var(--heat1); } .heat2 { background: var(--heat2); }
.heat3 { background: var(--heat3); } .heat4 { background: var(--heat4); } .heat5 { background: var(--heat5); }
.heat6 { background: var(--heat6); color: var(--card); }
.failed { background: var(--bad-fill); box-shadow: inset 0 0 0 1px var(--bad); }
.unmeasured { background: var(--page); color: var(--note); }
.unmeasured small { padding: 0; background: none; color: inherit; font-size: 10px; font-weight: 400; line-height: 1.1; }
.details { margin: 4px 0 14px 4px; padding: 4px 0 4px 12px; border-left: 2px solid var(--rule); font-size: 13px; scroll-margin-top: 130px; }
label { display: none; float: right; color: var(--note); cursor: pointer; }
@supports selector(::details-content) {
  label { display: block; }
  #urls:has(:checked) details::details-content { content-visibility: visible; }
}
${labelledTimes('.named')}

@media screen and (max-width: 900px) {
  ${labelledTimes('#urls.under')}
  .phases tr > * { padding-left: 8px; } .phases .bar { width: 25%; }
}
@media screen and (max-width: 680px) {
  main { padding: 18px 10px; }
  section { padding-inline: 12px; }
  #answers { font-size: 14px; }
  .answer { grid-template-columns: minmax(0, 1fr); }
  ${labelledTimes('#urls')}
  .phases { font-size: 11px; }
  .phases, .phases > * { display: block; }
  .phases tr { display: flex; flex-wrap: wrap; align-items: center; padding: 4px 0; border-top: 1px solid var(--rule); }
  .phases tr > * { flex: 1 0 14%; min-width: 0; padding: 1px 0; text-align: center; }
  .phases tbody tr > :first-child { flex: 0 0 34%; min-width: 0; font-weight: 600; }
  .phases tbody .bar { flex: 0 0 42%; } .phases tbody .total { flex: 0 0 24%; text-align: right; }
  .phases thead tr { border: 0; font-size: 10px; }
  .phases thead tr > :nth-child(-n + 3) { display: none; }
  .phases i { display: block; width: auto; height: 4px; margin: 0 4px 2px; }
  .details { margin-left: 0; padding-left: 8px; }
}

@page { margin: 14mm 12mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; color: #5a6573; } }
@media print {
  body { background: none; font-size: 11px; }
  main { max-width: none; padding: 0; }
  section { margin-top: 18px; padding: 0; border: 0; }
  #answers { margin-top: 6px; font-size: 12px; }
  .answer { grid-template-columns: 124px minmax(0, 1fr); padding: 9px 0; }
  h2, .answer h2 { font-size: 13px; }
  .note, thead, .legend, .phases, .details, figcaption { font-size: 10px; }
  small, em, text, .under thead .times, .unmeasured small { font-size: 8.5px; }
  h2, h2 + .note, #urls > .legend, #failures p { break-after: avoid; }
  #regions, .note, .list > tbody > tr, li { break-inside: avoid; }
  .legend { break-before: avoid; }
  label, .on-screen, summary .name::before { display: none; }
  .name { padding: 0; }
  .list > thead { position: static; }
  .printed::details-content { content-visibility: visible; }
  .times { grid-auto-columns: minmax(0, 72px); } .times > * { padding-block: 2px; }
  .under .times, .under .name { font-size: 10px; }
  .phases tr > * { padding-block: 1px; } .phases .bar { width: 30%; } .phases .bar svg { height: 10px; }
  .charts { grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 6px 10px; margin-top: 8px; }
  figure { padding-left: 34px; } figcaption { margin: 0 0 12px -34px; } figure > svg { height: 56px; }
}
`;

/** Where columns do not fit, a URL's times go under it, each with the name of its region. */
function labelledTimes(list: string): string {
  return `${list} .list > thead { display: none; }
${list} .row { display: block; padding: 5px 0; } ${list} .name { display: block; margin-bottom: 3px; }
${list} .times { grid-auto-flow: row; grid-template-columns: repeat(auto-fit, minmax(76px, 1fr)); max-width: none; font-size: 13px; }
${list} .region { height: auto; }`;
}
