import { HttpException } from '@nestjs/common';

/** Ends an operation before it runs, with a code and a message that are fit for the client. */
export class Refusal extends HttpException {
  constructor(
    status: number,
    readonly code: string,
    message: string,
    /** Headers for the HTTP response, such as `www-authenticate`. */
    readonly headers?: Readonly<Record<string, string>>,
  ) {
    super(message, status);
  }
}

export function badRequest(message: string): Refusal {
  return new Refusal(400, 'BAD_REQUEST', message);
}

/** A refusal that, like a syntax error, has status 200 in an `application/json` response. */
export class DocumentRefusal extends Refusal {}
