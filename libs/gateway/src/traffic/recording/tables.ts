import type { TrafficRange } from '../../../../console/src/index.js';
import type { TableUpdate, TrafficRows } from '../../../../registry/src/index.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const LENGTHS: Record<TrafficRange, number> = { hour: HOUR, day: 24 * HOUR };

const CHART_STEPS = { hour: MINUTE, day: 15 * MINUTE };
/** Longer steps for what is only added up, so that there are fewer tables to keep and read. */
const LIST_STEPS = { hour: 5 * MINUTE, day: HOUR };

/** What is counted. Each has one table for every step of every range. */
export const SUBJECTS = {
  gateway: { steps: CHART_STEPS, keptRows: 1 },
  subgraphs: { steps: CHART_STEPS, keptRows: 500 },
  operations: { steps: LIST_STEPS, keptRows: 200 },
  clients: { steps: LIST_STEPS, keptRows: 100 },
  /** New schemas of subgraphs that are polled or read from files, which no changelog has. */
  changes: { steps: LIST_STEPS, keptRows: 100 },
} as const;

export type Subject = keyof typeof SUBJECTS;

/** The one row of the gateway's tables. */
export const GATEWAY_ROW = 'all';

export function isRange(text: string): text is TrafficRange {
  return Object.hasOwn(LENGTHS, text);
}

export function updatesOf(subject: Subject, rows: TrafficRows, now: number): TableUpdate[] {
  if (rows.length === 0) return [];
  const { steps, keptRows } = SUBJECTS[subject];
  return (['hour', 'day'] as const).map((range) => {
    const start = now - (now % steps[range]);
    const expiresAt = start + steps[range] + LENGTHS[range];
    return { table: tableOf(subject, range, start), expiresAt, keptRows, rows };
  });
}

/** When each step that overlaps the range begins, oldest first. */
export function stepsOf(subject: Subject, range: TrafficRange, now: number): number[] {
  const step = SUBJECTS[subject].steps[range];
  const first = now - (now % step) - LENGTHS[range];
  return Array.from({ length: LENGTHS[range] / step + 1 }, (_, index) => first + index * step);
}

export function tablesOf(subject: Subject, range: TrafficRange, now: number): string[] {
  return stepsOf(subject, range, now).map((start) => tableOf(subject, range, start));
}

function tableOf(subject: Subject, range: TrafficRange, start: number): string {
  return `${subject}:${range}:${start / MINUTE}`;
}
