import uPlot from 'uplot';
import { h } from '../core/dom.js';
import { formatClock } from '../core/format.js';
import { THEME_EVENT } from '../core/theme.js';

/** The room on each side of the plotted area. Charts that are stacked share it, and so line up. */
export const LEFT_MARGIN = 58;
export const RIGHT_MARGIN = 16;
const HEIGHT = 84;
const TIME_AXIS_HEIGHT = 24;
const MINUTES_BETWEEN_TICKS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440];
const AXIS_FONT = '11px system-ui, sans-serif';

export interface ChartOptions {
  /** The first is solid and filled, and any other is dashed. */
  readonly lineCount: number;
  readonly format: (value: number) => string;
  /** The scale reaches this at least, so that noise near zero looks flat. */
  readonly minTop: number;
  readonly hasTimeAxis: boolean;
  /** Charts of one group share their cursor. */
  readonly group: string;
  readonly onCursor: (index: number | undefined) => void;
}

export interface ChartData {
  readonly from: number;
  readonly to: number;
  readonly times: readonly number[];
  readonly lines: readonly (readonly (number | undefined)[])[];
  /** Times at which a vertical line is drawn. */
  readonly marks: readonly { readonly at: number; readonly isStrong: boolean }[];
}

export interface Chart {
  readonly element: HTMLElement;
  draw(data: ChartData, width: number): void;
}

/** A line chart over time, in the colours that the style sheet gives to its element. */
export function createChart(options: ChartOptions): Chart {
  const { lineCount, format, minTop, hasTimeAxis, group, onCursor } = options;
  const element = h('div.plot', { role: 'img' });
  const height = HEIGHT + (hasTimeAxis ? TIME_AXIS_HEIGHT : 0);
  // A canvas cannot read custom properties, so each colour comes by a property that is otherwise unused.
  const colour = (property: string) => (): string =>
    getComputedStyle(element).getPropertyValue(property);
  const [line, wash, grid, text, alarm] = [
    'color',
    'outline-color',
    'border-top-color',
    'caret-color',
    'text-decoration-color',
  ].map(colour);
  const axis = {
    stroke: text,
    font: AXIS_FONT,
    ticks: { show: false },
    grid: { stroke: grid, width: 1 },
  };
  let data: ChartData | undefined;
  let plot: uPlot | undefined;

  function drawMarks(self: uPlot): void {
    const { ctx, bbox } = self;
    ctx.save();
    for (const { at, isStrong } of data?.marks ?? []) {
      const x = Math.round(self.valToPos(at, 'x', true));
      ctx.strokeStyle = isStrong ? alarm() : text();
      ctx.lineWidth = devicePixelRatio;
      ctx.setLineDash(isStrong ? [] : [2 * devicePixelRatio, 3 * devicePixelRatio]);
      ctx.beginPath();
      ctx.moveTo(x, 0);
      ctx.lineTo(x, bbox.top + bbox.height);
      ctx.stroke();
    }
    ctx.restore();
  }

  const settings = (width: number): uPlot.Options => ({
    width,
    height,
    ms: 1,
    padding: [10, RIGHT_MARGIN, hasTimeAxis ? 0 : 8, 0],
    legend: { show: false },
    cursor: {
      y: false,
      sync: { key: group },
      drag: { x: false, y: false },
      points: { show: false },
    },
    scales: {
      x: { range: () => [data?.from ?? 0, data?.to ?? 1] },
      y: { range: (_plot, _min, max) => [0, Math.max(minTop, (max ?? 0) * 1.1)] },
    },
    axes: [
      {
        ...axis,
        grid: { show: false },
        show: hasTimeAxis,
        size: TIME_AXIS_HEIGHT + 8,
        space: 70,
        gap: 9,
        incrs: MINUTES_BETWEEN_TICKS.map((minutes) => minutes * 60_000),
        values: (_plot, times) => times.map(formatClock),
      },
      { ...axis, size: LEFT_MARGIN, space: 22, values: (_plot, values) => values.map(format) },
    ],
    series: [
      {},
      ...Array.from({ length: lineCount }, (_, index): uPlot.Series => ({
        stroke: line,
        ...(index === 0 ? { fill: wash, width: 1.5 } : { dash: [4, 3], width: 1 }),
        points: { show: false, filter: lonePoints, size: 5, fill: line },
      })),
    ],
    hooks: { draw: [drawMarks], setCursor: [({ cursor }) => onCursor(cursor.idx ?? undefined)] },
  });

  addEventListener(THEME_EVENT, () => plot?.redraw(false));
  return {
    element,
    draw(next, width) {
      data = next;
      const columns: uPlot.AlignedData = [
        [...next.times],
        ...next.lines.map((values) => values.map((it) => it ?? null)),
      ];
      plot ??= new uPlot(settings(width), columns, element);
      if (plot.width !== width) plot.setSize({ width, height });
      plot.setData(columns);
    },
  };
}

/** A value with a gap on both sides has no line to be seen by. */
function lonePoints(plot: uPlot, series: number): number[] {
  const values = Array.from<number | null | undefined>(plot.data[series]);
  const has = (index: number): boolean => typeof values[index] === 'number';
  return [...values.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}
