import { HttpException, HttpStatus } from '@nestjs/common';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { OperationError } from '../../../../planner/src/index.js';
import type { RequestErrorOutcome } from './outcome.js';
import { DocumentError, RequestError } from './request-error.js';

/** What the client gets for `error`. Undefined for an unexpected error, whose text it must not see. */
export function toRequestErrorOutcome(error: unknown): RequestErrorOutcome | undefined {
  if (error instanceof OperationError) {
    if (error.code === 'PLANNING_FAILED') return refused(500, error.errors);
    return refused(400, error.errors, error.code !== 'LIMIT_EXCEEDED');
  }
  if (error instanceof HttpException) {
    const status = error.getStatus();
    const extensions =
      error instanceof RequestError
        ? { code: error.code, ...error.extensions }
        : { code: codeOf(status) };
    const errors = [{ message: error.message, extensions }];
    return refused(status, errors, error instanceof DocumentError);
  }
  if (error instanceof GraphQLError) {
    const { http, ...extensions } = error.extensions;
    const status = (http as { status?: number } | undefined)?.status ?? 400;
    const { message } = error;
    return refused(status, [{ message, extensions: { code: codeOf(status), ...extensions } }]);
  }
  return undefined;
}

export function isAboutDocument(error: unknown): boolean {
  return error instanceof OperationError || error instanceof DocumentError;
}

export function internalFailure(requestId?: string): RequestErrorOutcome {
  const extensions = { code: 'INTERNAL_SERVER_ERROR', requestId };
  return refused(500, [{ message: 'The gateway failed. Its log has the cause.', extensions }]);
}

function refused(
  status: number,
  errors: readonly GraphQLFormattedError[],
  inDocument = false,
): RequestErrorOutcome {
  return { kind: 'requestError', status, inDocument, result: { errors } };
}

function codeOf(status: number): string {
  return status === 401 ? 'UNAUTHENTICATED' : (HttpStatus[status] ?? 'REFUSED');
}
