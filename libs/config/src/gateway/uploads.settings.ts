import { Setting, flag, integer } from '../reader/index.js';

export class UploadsSettings {
  /** Accepts files by the GraphQL multipart request specification. */
  @Setting(flag()) enabled = false;

  /** The size of one file. */
  @Setting(integer()) maxFileBytes = 32 * 1024 * 1024;

  /** Files in one request. */
  @Setting(integer()) maxFiles = 10;
}
