import { Setting, flag, integer, path } from '../reader/index.js';

export class UploadsSettings {
  /** Accepts files by the GraphQL multipart request specification. */
  @Setting(flag()) enabled = false;

  /** The size of one file. */
  @Setting(integer()) maxFileBytes = 32 * 1024 * 1024;

  /** Files in one request. */
  @Setting(integer()) maxFiles = 10;

  /** Where files wait on their way to a subgraph. By default, the system's temporary directory. */
  @Setting(path()) directory?: string;
}
