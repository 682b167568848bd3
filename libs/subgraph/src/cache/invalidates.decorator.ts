import {
  Injectable,
  Logger,
  mixin,
  UseInterceptors,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { GqlExecutionContext } from '@nestjs/graphql';
import { catchError, mergeMap, type Observable } from 'rxjs';
import { messageOf } from '../../../common/src/index.js';
import type { CacheTarget } from '../../../registry/src/index.js';
import { SubgraphCache } from './subgraph-cache.js';

/**
 * Drops cached data when a mutation has run, and before it responds. It does so after a failure too,
 * as something may have been written: `result` is then undefined.
 */
export function Invalidates<Args = Record<string, unknown>, Result = unknown>(
  targets:
    | CacheTarget
    | readonly CacheTarget[]
    | ((args: Args, result: Result | undefined) => CacheTarget | readonly CacheTarget[]),
): MethodDecorator {
  @Injectable()
  class InvalidatingInterceptor implements NestInterceptor {
    constructor(private readonly cache: SubgraphCache) {}

    intercept(context: ExecutionContext, next: CallHandler<Result>): Observable<Result> {
      return next.handle().pipe(
        catchError(async (error: unknown) => {
          await this.invalidate(context, undefined);
          throw error;
        }),
        mergeMap(async (result) => {
          await this.invalidate(context, result);
          return result;
        }),
      );
    }

    /** The write has happened, so a fault here must neither fail it nor leave stale data. */
    private async invalidate(context: ExecutionContext, result: Result | undefined): Promise<void> {
      const args = GqlExecutionContext.create(context).getArgs<Args>();
      try {
        await this.cache.invalidate(
          typeof targets === 'function' ? targets(args, result) : targets,
        );
      } catch (error) {
        const place = `${context.getClass().name}.${context.getHandler().name}`;
        new Logger('SubgraphCache').error(
          `@Invalidates() on ${place} failed, so all of this service's cached data is dropped. ${messageOf(error)}`,
        );
        await this.cache.invalidateAll();
      }
    }
  }
  return UseInterceptors(mixin(InvalidatingInterceptor));
}
