import { monitorEventLoopDelay } from 'node:perf_hooks';

const RESOLUTION_MS = 20;
const WINDOW_MS = 15_000;

/** In seconds. */
export interface EventLoopLag {
  readonly p99: number;
  readonly max: number;
}

/** Measures in windows of its own, so that one scraper does not reset what another would read. */
export class EventLoopMonitor {
  private readonly delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
  private previous: EventLoopLag = { p99: 0, max: 0 };
  private readonly timer = setInterval(() => {
    this.previous = this.current();
    this.delays.reset();
  }, WINDOW_MS).unref();

  constructor() {
    this.delays.enable();
  }

  /** The worse of this window and the last. */
  read(): EventLoopLag {
    const { p99, max } = this.current();
    return { p99: Math.max(p99, this.previous.p99), max: Math.max(max, this.previous.max) };
  }

  stop(): void {
    clearInterval(this.timer);
    this.delays.disable();
  }

  private current(): EventLoopLag {
    return { p99: lagOf(this.delays.percentile(99)), max: lagOf(this.delays.max) };
  }
}

/** Node reports the whole time between two ticks of its timer. */
function lagOf(nanoseconds: number): number {
  return Math.max(nanoseconds / 1e6 - RESOLUTION_MS, 0) / 1000;
}
