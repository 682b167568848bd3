/** Settings, or a file that they name, cannot be used. Each problem gives place, cause and remedy. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';

  constructor(readonly problems: readonly string[]) {
    super(
      problems.length === 1
        ? problems[0]
        : [`The settings have ${problems.length} problems:`, ...problems].join('\n  '),
    );
    // Node prints an uncaught error's enumerable properties, which would repeat the message.
    Object.defineProperty(this, 'problems', { enumerable: false });
  }
}
