import type { Row } from '../row.js';
import { type Absence, absencesOf } from './absences.js';
import { type Cell, cellsOf } from './cells.js';
import { type Certificate, certificatesOf } from './certificates.js';
import { changesOf, type JointChange, recoveriesOf } from './changes.js';
import { cutOffRegions, type Failure, failuresOf } from './failures.js';
import { type ListChange, listChangesOf } from './list-changes.js';
import { compareRegions, type RegionComparison } from './regions.js';
import type { Run } from './runs.js';
import { type Slowest, slowestOf } from './slowest.js';
import { type Timeline, timelineOf } from './timeline.js';

/** What one run shows. */
export interface Findings {
  cells: Cell[];
  slowest: Slowest;
  regions: RegionComparison;
  failures: Failure[];
  cutOff: string[];
  absences: Absence[];
  certificates: Certificate[];
}

/** What it shows beside the days before it. */
export interface FindingsOverTime extends Findings {
  run: Run;
  timeline: Timeline;
  changes: JointChange[] | undefined;
  recoveries: { url: string; places: string[] }[];
  listChanges: ListChange[];
}

export function findingsOf(rows: Row[]): Findings {
  return ofCells(rows, cellsOf(rows), undefined);
}

export function findingsOverTime(run: Run, history: Parameters<typeof timelineOf>[0]): FindingsOverTime {
  const cells = cellsOf(run.rows);
  const timeline = timelineOf(history, run.day, cells);
  return {
    ...ofCells(run.rows, cells, timeline),
    run,
    timeline,
    changes: changesOf(cells, timeline),
    recoveries: recoveriesOf(cells, timeline),
    listChanges: listChangesOf(timeline),
  };
}

function ofCells(rows: Row[], cells: Cell[], timeline: Timeline | undefined): Findings {
  return {
    cells,
    slowest: slowestOf(cells),
    regions: compareRegions(cells),
    failures: failuresOf(cells, timeline),
    cutOff: cutOffRegions(cells),
    absences: absencesOf(cells, timeline),
    certificates: certificatesOf(rows),
  };
}
