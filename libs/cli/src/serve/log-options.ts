export const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;

export interface LogOptions {
  readonly logLevel: (typeof LOG_LEVELS)[number];
  readonly logFormat: (typeof LOG_FORMATS)[number];
}

/** One entry of a log in JSON lines, without its line end. */
export function jsonEntry(level: string, context: string, message: string, more?: object): string {
  const time = new Date().toISOString();
  return JSON.stringify({ time, level, pid: process.pid, context, message, ...more });
}
