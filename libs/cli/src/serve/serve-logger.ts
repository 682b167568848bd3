import { ConsoleLogger, type LogLevel } from '@nestjs/common';
import { messageOf } from '../../../common/src/index.js';
import { jsonEntry, type LogOptions } from './log-options.js';

/** The context of the access log, whose messages are objects. */
const ACCESS = 'Access';
const NEST_LEVELS: Record<LogOptions['logLevel'], LogLevel[]> = {
  error: ['fatal', 'error'],
  warn: ['fatal', 'error', 'warn'],
  info: ['fatal', 'error', 'warn', 'log'],
  debug: ['fatal', 'error', 'warn', 'log', 'debug'],
};

interface JsonOptions {
  readonly context: string;
  readonly logLevel: LogLevel;
  readonly writeStreamType?: 'stdout' | 'stderr';
  readonly errorStack?: unknown;
}

/** The log of `serve`: Nest's own text, or one JSON object on each line. */
export class ServeLogger extends ConsoleLogger {
  constructor(private readonly given: LogOptions) {
    const json = given.logFormat === 'json';
    const colors =
      !json && [process.stdout, process.stderr].every((it) => it.isTTY && it.hasColors());
    super({ json, colors, logLevels: NEST_LEVELS[given.logLevel] });
  }

  /** Nest logs each module as it starts, which is noise to a user who wrote none of them. */
  async quietly<Result>(start: () => Promise<Result>): Promise<Result> {
    const { logLevel } = this.given;
    if (logLevel === 'info') this.setLogLevels(NEST_LEVELS.warn);
    try {
      return await start();
    } finally {
      this.setLogLevels(NEST_LEVELS[logLevel]);
    }
  }

  override log(message: unknown, ...rest: unknown[]): void {
    // The access log was asked for by name, so no level holds it back.
    if (rest.at(-1) === ACCESS) this.printMessages([message], ACCESS, 'log');
    else super.log(message, ...rest);
  }

  /** Unlike in Nest's own JSON, `message` is always text, as log stores demand one type for a field. */
  protected override printAsJson(message: unknown, options: JsonOptions): void {
    const { context, logLevel, writeStreamType = 'stdout', errorStack } = options;
    const stack = message instanceof Error ? message.stack : errorStack;
    const fields = context === ACCESS ? (message as object) : { stack };
    const level = logLevel === 'log' ? 'info' : logLevel;
    process[writeStreamType].write(`${jsonEntry(level, context, messageOf(message), fields)}\n`);
  }
}
