import { Setting, port, secret, text } from '../reader/index.js';

export class AdminSettings {
  /** The port of the console, the HTTP API and metrics. With none, they are off. */
  @Setting(port()) port?: number;

  /** The address to listen on. */
  @Setting(text()) host = '127.0.0.1';

  /** The bearer token that writes need, and reads too unless they come over loopback. */
  @Setting(secret()) token?: string;
}
