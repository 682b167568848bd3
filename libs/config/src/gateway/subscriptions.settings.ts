import { Setting, duration, flag, headerName, integer, list } from '../reader/index.js';

export class SubscriptionsSettings {
  /** Accepts subscriptions over WebSocket, SSE and multipart HTTP. */
  @Setting(flag()) enabled = true;

  /** Operations in progress on one WebSocket. */
  @Setting(integer()) maxPerConnection = 100;

  /** Open subscriptions in one process. */
  @Setting(integer()) maxOpen = 100_000;

  /** What may wait for a slow client before it is cut off. */
  @Setting(integer()) maxBufferedBytes = 4 * 1024 * 1024;

  /** How often connections are pinged. A socket that has not answered by the next ping is closed. */
  @Setting(duration()) keepAlive = 15_000;

  /** Passes a client's connection parameters on to subgraphs. */
  @Setting(flag()) forwardConnectionParams = true;

  /** Headers that may travel as connection parameters, as browsers cannot set any on a WebSocket. */
  @Setting(list(headerName())) headerParams: string[] = ['authorization'];
}
