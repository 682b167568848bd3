import type { CanActivate, NestInterceptor, Type } from '@nestjs/common';
import {
  EXCEPTION_FILTERS_METADATA,
  GUARDS_METADATA,
  INTERCEPTORS_METADATA,
  PIPES_METADATA,
} from '@nestjs/common/constants.js';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { InterceptorsConsumer } from '@nestjs/core/interceptors/interceptors-consumer.js';
import { isObservable, lastValueFrom } from 'rxjs';

/** What enhancers get from `getClass()` and `getHandler()`. */
export interface Handler {
  readonly type: Type;
  readonly method: (...args: unknown[]) => unknown;
}

/** Whether the guard lets the call in. `args` are a resolver's four. */
export async function askGuard(
  guard: CanActivate,
  { type, method }: Handler,
  args: unknown[],
): Promise<boolean> {
  const host = new ExecutionContextHost(args, type, method);
  host.setType('graphql');
  const given = await guard.canActivate(host);
  return isObservable(given) ? lastValueFrom(given, { defaultValue: false }) : given;
}

/** Runs the interceptors around `work`, and gives what the outermost makes of its result. */
export async function intercept(
  interceptors: NestInterceptor[],
  { type, method }: Handler,
  args: unknown[],
  work: () => Promise<unknown>,
): Promise<unknown> {
  const instance = Object.create(type.prototype as object) as object;
  const consumer = new InterceptorsConsumer();
  const given = await consumer.intercept(interceptors, args, instance, method, work, 'graphql');
  return isObservable(given) ? lastValueFrom(given) : given;
}

/** Whether the method has `@UseGuards()` or one of its like. */
export function bindsEnhancers({ method }: Handler): boolean {
  return [GUARDS_METADATA, INTERCEPTORS_METADATA, PIPES_METADATA, EXCEPTION_FILTERS_METADATA].some(
    (key) => Reflect.hasMetadata(key, method),
  );
}
