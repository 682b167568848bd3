import { randomBytes } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

export const REQUEST_ID_HEADER = 'x-request-id';

const FIT_FOR_LOGS = /^[\w.:/+=@|-]{1,128}$/;

/** A random prefix and a counter: unique across replicas, for less than a UUID costs. */
export class RequestIds {
  private readonly prefix = `${randomBytes(8).toString('hex')}-`;
  private issued = 0;

  next(headers: IncomingHttpHeaders): string {
    const given = headers[REQUEST_ID_HEADER];
    if (typeof given === 'string' && FIT_FOR_LOGS.test(given)) return given;
    return this.prefix + ++this.issued;
  }
}
