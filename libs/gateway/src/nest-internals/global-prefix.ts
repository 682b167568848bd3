import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { mapToExcludeRoute } from '@nestjs/core/middleware/utils.js';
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

/**
 * As if `path` were in the `exclude` of `setGlobalPrefix`, so that middleware still applies to it.
 * The app sets its prefix after providers are made, and Nest reads it before any hook of theirs.
 */
export function excludeFromGlobalPrefix(config: ApplicationConfig, path: string): void {
  const optionsOfApp = config.getGlobalPrefixOptions.bind(config);
  config.getGlobalPrefixOptions = () => {
    const options = optionsOfApp();
    const { exclude = [] } = options;
    if (!config.getGlobalPrefix() || isRouteExcluded(exclude, path, RequestMethod.ALL)) {
      return options;
    }
    return { ...options, exclude: [...exclude, ...mapToExcludeRoute([path])] };
  };
}
