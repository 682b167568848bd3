import { HttpException } from '@nestjs/common';

/** Ends an operation before it runs, with a code and a message that are fit for the client. */
export class RequestError extends HttpException {
  constructor(
    status: number,
    readonly code: string,
    message: string,
    /** Headers for the HTTP response, such as `www-authenticate`. */
    readonly headers?: Readonly<Record<string, string>>,
    /** What the error's `extensions` have beside the code. */
    readonly extensions?: Readonly<Record<string, unknown>>,
  ) {
    super(message, status);
  }
}

export function badRequest(message: string): RequestError {
  return new RequestError(400, 'BAD_REQUEST', message);
}

/** A request error that, like a syntax error, has status 200 in an `application/json` response. */
export class DocumentError extends RequestError {}
