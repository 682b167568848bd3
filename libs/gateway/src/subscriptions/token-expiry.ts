import type { GatewayRequest } from '../core/index.js';
import { codedError } from './result-sink.js';

/** Node fires a timer at once if its delay is longer than this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const EXPIRED = codedError('UNAUTHENTICATED', 'The token has expired.');

/** Cancels a subscription when its caller's token expires. */
export class TokenExpiry {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly request: GatewayRequest) {}

  /** Call it again after each check of the caller, which may move the time. */
  watch(): void {
    this.stop();
    const { request } = this;
    const { tokenExpiresAt = Infinity } = request;
    if (tokenExpiresAt === Infinity) return;
    const end = (): void => (Date.now() < tokenExpiresAt ? this.watch() : request.cancel(EXPIRED));
    const delay = Math.min(Math.max(tokenExpiresAt - Date.now(), 1), LONGEST_TIMER_MS);
    this.timer = setTimeout(end, delay).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}
