import type { ExceptionFilter, Type } from '@nestjs/common';
import { FILTER_CATCH_EXCEPTIONS } from '@nestjs/common/constants.js';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { isObservable, lastValueFrom } from 'rxjs';
import type { GatewayRequest } from '../pipeline/gateway-request.js';

/**
 * Gives what the last filter that catches `error` returns, if there is one. Nest's own handler
 * chooses alike, but logs an error that is left over as it is, with any client's text in it.
 */
export async function runFilter(
  filters: readonly ExceptionFilter[],
  error: unknown,
  { origin, context }: GatewayRequest,
): Promise<unknown> {
  const filter = filters.findLast((candidate) => catches(candidate, error));
  // With `res` second, a filter written for controllers can answer through `switchToHttp()`.
  const host = new ExecutionContextHost([origin.req, origin.res, context, {}]);
  host.setType('graphql');
  const given: unknown = await filter?.catch(error, host);
  return isObservable(given) ? lastValueFrom(given, { defaultValue: undefined }) : given;
}

function catches(filter: ExceptionFilter, error: unknown): boolean {
  const types = (Reflect.getMetadata(FILTER_CATCH_EXCEPTIONS, filter.constructor) ?? []) as Type[];
  return types.length === 0 || types.some((type) => error instanceof type);
}
