import { Setting, duration, flag, headerName, integer } from '../reader/index.js';

export class UsageSettings {
  /** Counts the operations and fields that each client uses. */
  @Setting(flag()) enabled = false;

  /** The request header that names the client. */
  @Setting(headerName()) clientNameHeader = 'apollographql-client-name';

  /** The request header that gives the client's version. */
  @Setting(headerName()) clientVersionHeader = 'apollographql-client-version';

  /** How often counts are written to the registry. */
  @Setting(duration()) flushInterval = 10_000;

  /** How many days counts are kept. */
  @Setting(integer()) retentionDays = 30;

  /** How many combinations of operation, client and version keep their names each day. */
  @Setting(integer()) maxRowsPerDay = 10_000;
}
