import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { isRouteExcluded } from '@nestjs/core/router/utils/index.js';

/**
 * Where a controller's route would be. Nest applies middleware only under the global prefix and
 * to the routes excluded from it, so a route anywhere else would silently go without.
 */
export function withGlobalPrefix(config: ApplicationConfig, path: string): string {
  const { exclude = [] } = config.getGlobalPrefixOptions();
  const isExcluded = [RequestMethod.POST, RequestMethod.GET].every((method) =>
    isRouteExcluded(exclude, path, method),
  );
  const segments = `${isExcluded ? '' : config.getGlobalPrefix()}/${path}`.split('/');
  return `/${segments.filter(Boolean).join('/')}`;
}
