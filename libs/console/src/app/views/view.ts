import type { Params } from '../core/route.js';
import type { Status } from '../parts/health.js';

/** Each view is made once, and keeps what was typed into it. */
export interface View {
  readonly element: HTMLElement;
  /** When it opens, and when the address or what the gateway serves has changed. */
  show(status: Status, params: Params): void;
  /** Every few seconds while it is open, for what changes with the traffic. */
  tick?(status: Status, params: Params): void;
}
