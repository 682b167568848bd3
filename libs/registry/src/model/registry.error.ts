type RegistryErrorCode =
  /** Redis cannot be reached, or refused the command. */
  | 'UNAVAILABLE'
  | 'INVALID_INPUT'
  | 'TOO_LARGE'
  /** The version label already stands for other SDL. */
  | 'LABEL_TAKEN'
  | 'NOT_FOUND'
  /** What is stored is malformed, or in a format newer than this release reads. */
  | 'UNREADABLE';

/** Its message never holds a credential, so it is safe to log and to show. */
export class RegistryError extends Error {
  override readonly name = 'RegistryError';

  constructor(
    readonly code: RegistryErrorCode,
    message: string,
  ) {
    super(message);
  }
}
