import type { TrafficPoint, TrafficRange, TrafficSeries, TrafficTotals } from '../../index.js';
import { poll } from '../core/api.js';
import { fill, h, patch, type Child } from '../core/dom.js';
import { createFeed } from '../core/feed.js';
import {
  counted,
  formatClock,
  formatDuration,
  formatNumber,
  formatRate,
  formatShare,
  orDash,
} from '../core/format.js';
import { panel } from '../parts/blocks.js';
import { note } from '../parts/marks.js';
import { createChart, LEFT_MARGIN, RIGHT_MARGIN } from './chart.js';
import { isWorse, publicationEffects } from './publication-effects.js';
import { publicationTable, showFlags } from './publications.js';
import { createRangeSwitch, errorShareOf, rangeLinks, scopeWarning, warningLine } from './range.js';

const MIN_STEPS = 10;

/** Of the whole period, or of the step under the pointer. */
type Figures = TrafficTotals & { readonly rate?: number };

interface Measure {
  readonly name: string;
  readonly title: string;
  readonly lines: readonly ((point: TrafficPoint) => number | undefined)[];
  readonly format: (value: number) => string;
  readonly minTop: number;
  /** The main figure, and a line below it. */
  readonly readout: (figures: Figures) => [string, string];
}

const measuresOf = (noun: string): Measure[] => [
  {
    name: 'rate',
    title: 'Rate',
    lines: [({ rate }) => rate],
    format: formatRate,
    minTop: 0.1,
    readout: ({ count, rate }) => [orDash(rate, formatRate), counted(count, noun)],
  },
  {
    name: 'errors',
    title: 'Errors',
    lines: [errorShareOf],
    format: formatShare,
    minTop: 0.02,
    readout: (it) => [
      orDash(errorShareOf(it), formatShare),
      `${formatNumber(it.errors)} with errors`,
    ],
  },
  {
    name: 'latency',
    title: 'Latency, p95',
    lines: [({ latency }) => latency?.p95, ({ latency }) => latency?.p50],
    format: formatDuration,
    minTop: 10,
    readout: ({ latency }) => [
      orDash(latency?.p95, formatDuration),
      `p50 (dashed) ${orDash(latency?.p50, formatDuration)} · p99 ${orDash(latency?.p99, formatDuration)}`,
    ],
  },
];

interface Question {
  readonly range: TrafficRange;
  readonly subgraph?: string;
}

interface TrafficPanel {
  readonly element: HTMLElement;
  update(question: Question): void;
}

/** Rate, errors and latency on one time axis, with the publications of that time. */
export function createTrafficPanel(noun: 'operation' | 'call'): TrafficPanel {
  const rows = measuresOf(noun).map((measure, index, all) => ({
    measure,
    readout: h('div.readout'),
    chart: createChart({
      ...measure,
      lineCount: measure.lines.length,
      hasTimeAxis: index === all.length - 1,
      group: noun,
      onCursor(index) {
        pointedAt = index;
        showReadouts();
      },
    }),
  }));
  const [summary, ranges] = [h('p.muted.summary'), createRangeSwitch()];
  const [warning, moment, lane, empty, publications] = [
    h('div'),
    h('p.moment'),
    h('div.lane'),
    h('div'),
    h('div'),
  ];
  const charts = h(
    'div.charts',
    { hidden: '' },
    moment,
    lane,
    rows.map(({ measure, readout, chart }) =>
      h(`div.chart.${measure.name}`, readout, chart.element),
    ),
  );
  const element = panel('Traffic', [summary, ranges], warning, empty, charts, publications);
  let series: TrafficSeries | undefined;
  let asked: Question | undefined;
  let pointedAt: number | undefined;
  let drawnWidth = 0;

  function showReadouts(): void {
    if (!series) return;
    const point = pointedAt === undefined ? undefined : series.points[pointedAt];
    const figures = point ?? { ...series.totals, rate: meanRateOf(series) };
    patch(
      moment,
      point
        ? `${formatClock(point.at)} to ${formatClock(point.at + series.step)}`
        : `Over the last ${series.range}`,
    );
    for (const { measure, readout, chart } of rows) {
      const [value, detail] = measure.readout(figures);
      patch(readout, h('h3', measure.title), h('strong', value), h('small', detail));
      if (!point)
        chart.element.ariaLabel = `${measure.title} over the last ${series.range}: ${value}`;
    }
  }

  function draw(): void {
    if (!series) return;
    const { points, step, now, totals, range } = series;
    const effects = publicationEffects(series);
    const isEmpty = totals.count === 0;
    charts.hidden = isEmpty;
    patch(summary, summaryOf(series));
    patch(warning, scopeWarning(series));
    patch(
      empty,
      isEmpty &&
        note(
          `No ${noun}s in the last ${range}. Charts appear with the first, unless Observability.Traffic is off.`,
        ),
    );
    patch(publications, publicationTable(effects));
    const width = (drawnWidth = lane.clientWidth);
    if (isEmpty || width === 0) return;

    const [from, to] = [points[0].at, now];
    // A step's value stands in its middle, so that a change does not seem to begin before its cause.
    const times = points.map(({ at }) => (at + Math.min(now, at + step)) / 2);
    const marks = effects.map((effect) => ({ at: effect.at, isStrong: isWorse(effect) }));
    showReadouts();
    for (const { measure, chart } of rows) {
      chart.draw(
        { from, to, times, marks, lines: measure.lines.map((line) => points.map(line)) },
        width,
      );
    }
    const xOf = (at: number): number =>
      LEFT_MARGIN + ((at - from) / (to - from)) * (width - LEFT_MARGIN - RIGHT_MARGIN);
    showFlags(lane, effects, xOf, width);
  }

  const feed = createFeed({
    ask: (question: Question) => poll('traffic/series', question),
    onData(next) {
      series = withoutEmptyStart(next);
      draw();
    },
    onError: (message) => patch(warning, warningLine(message)),
  });
  // Later, as drawing changes the height of what is being observed.
  new ResizeObserver(() =>
    requestAnimationFrame(() => lane.clientWidth !== drawnWidth && draw()),
  ).observe(lane);

  return {
    element,
    update(question) {
      // One subgraph's figures must not stand under another's name while the answer is on its way.
      if (question.subgraph !== asked?.subgraph) {
        series = undefined;
        charts.hidden = true;
        for (const part of [summary, warning, empty, publications]) fill(part);
      }
      asked = question;
      patch(ranges, rangeLinks(question.range));
      feed.update(question);
    },
  };
}

/** Or a new federation's first minutes would be squeezed against the right edge. */
function withoutEmptyStart(series: TrafficSeries): TrafficSeries {
  const { points, publications, step } = series;
  const published = publications.at(0)?.at ?? Infinity;
  const first = points.findIndex(({ at, count }) => count > 0 || at + step > published);
  const start = Math.min(first - 1, points.length - MIN_STEPS);
  return { ...series, points: points.slice(Math.max(0, start)) };
}

/** From the first step that has traffic, as a gateway may have started only a moment ago. */
function meanRateOf({ points, totals, now }: TrafficSeries): number | undefined {
  const first = points.find(({ count }) => count > 0);
  return first && totals.count / Math.max(1, (now - first.at) / 1000);
}

function summaryOf({ scope, cache }: TrafficSeries): Child {
  const lookups = cache ? cache.hits + cache.misses : 0;
  return [
    scope === 'federation' ? 'All replicas' : 'This replica only',
    cache &&
      lookups > 0 &&
      ` · Cache hits ${formatShare(cache.hits / lookups)} of ${counted(lookups, 'lookup')}`,
  ];
}
