import { Setting, duration, flag } from '../reader/index.js';

export class ObservabilitySettings {
  /** Serves Prometheus metrics at `/metrics` on the admin port. */
  @Setting(flag()) metrics = true;

  /** Records traffic for the console, if there is an admin port or a Redis to share it through. */
  @Setting(flag()) traffic = true;

  /** A subgraph call that takes this long counts as slow in the subgraph's health. */
  @Setting(duration()) slowCall = 1000;

  /** Logs a line for each operation. */
  @Setting(flag()) accessLog = false;

  /** Makes OpenTelemetry spans, and passes trace context on to subgraphs. */
  @Setting(flag()) tracing = false;

  /** Answers the header `X-Federation-Debug: true` with the plan and each step's timing. */
  @Setting(flag()) debug = false;

  /** Adds each step's query to `Debug`, which shows what whitelists hide. Never for a caller under profiles or roles. */
  @Setting(flag()) debugQueries = false;

  /** Adds the `meta` query, which lists services and the owner of each field. */
  @Setting(flag()) meta = false;
}
