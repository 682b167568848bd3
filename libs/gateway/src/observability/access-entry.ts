import { inspect } from 'node:util';
import { escapeForLog, tidyName } from '../core/index.js';

const PLAIN_WORD = /^[\w.:-]+$/;

/** One line of the access log. A logger of text prints it as a line, and one of JSON gets its fields. */
export class AccessEntry {
  /** Texts may be a client's own, and are made safe here. */
  constructor(fields: Readonly<Record<string, string | number | undefined>>) {
    for (const [name, value] of Object.entries(fields)) {
      if (value === undefined) continue;
      Object.assign(this, { [name]: typeof value === 'string' ? safe(name, value) : value });
    }
  }

  toString(): string {
    const quoted = (value: unknown): string =>
      PLAIN_WORD.test(String(value)) ? String(value) : JSON.stringify(value);
    return Object.entries(this)
      .map(([name, value]) => `${name}=${quoted(value)}`)
      .join(' ');
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

/** A request's id has its own bound, and must stay whole to be found in other logs. */
function safe(name: string, text: string): string {
  return escapeForLog(name === 'requestId' ? text : tidyName(text));
}
