import { Setting, flag, integer } from '../reader/index.js';

export class SubscriptionsSettings {
  /** Accepts subscriptions over WebSocket and SSE. */
  @Setting(flag()) enabled = true;

  /** Subscriptions on one WebSocket. */
  @Setting(integer()) maxPerConnection = 100;

  /** What may wait for a slow client before its connection is closed. */
  @Setting(integer()) maxBufferedBytes = 4 * 1024 * 1024;
}
