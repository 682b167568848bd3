import type { ExceptionFilter, Type } from '@nestjs/common';
import { FILTER_CATCH_EXCEPTIONS } from '@nestjs/common/constants.js';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { isObservable, lastValueFrom } from 'rxjs';
import type { NestRequest } from './operation-enhancers.js';

/**
 * Runs the last filter that catches `error`, as Nest would, and gives what it returns. Nest's own
 * handler is not used, since it logs an uncaught error with the client's text unescaped.
 */
export async function runFilter(
  filters: readonly ExceptionFilter[],
  error: unknown,
  { origin, context }: NestRequest,
): Promise<unknown> {
  const filter = filters.findLast((candidate) => catches(candidate, error));
  // With `res` second, a filter written for controllers can respond through `switchToHttp()`.
  const host = new ExecutionContextHost([origin.req, origin.res, context, {}]);
  host.setType('graphql');
  const given: unknown = await filter?.catch(error, host);
  return isObservable(given) ? lastValueFrom(given, { defaultValue: undefined }) : given;
}

function catches(filter: ExceptionFilter, error: unknown): boolean {
  const types = (Reflect.getMetadata(FILTER_CATCH_EXCEPTIONS, filter.constructor) ?? []) as Type[];
  return types.length === 0 || types.some((type) => error instanceof type);
}
