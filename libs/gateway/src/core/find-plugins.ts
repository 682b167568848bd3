import type { ModulesContainer } from '@nestjs/core';
import { providersIn } from '../nest-internals/index.js';
import {
  PLUGIN_METADATA,
  type GatewayPlugin,
  type GatewayPluginOptions,
} from './gateway-plugin.js';

/** The providers of every module that are marked `@GatewayPlugin()`, in their order. */
export function findPlugins(modules: ModulesContainer): GatewayPlugin[] {
  const orderByPlugin = new Map<GatewayPlugin, number>();
  for (const provider of providersIn(modules)) {
    const instance = provider.instance as object | null | undefined;
    const options = optionsOf(provider.metatype) ?? optionsOf(instance?.constructor);
    if (!options) continue;
    if (!instance || !provider.isSingleton()) {
      throw new Error(
        `The gateway plugin ${provider.name} is not a singleton. Give it and what it ` +
          'injects the default scope: its hooks are handed the request.',
      );
    }
    orderByPlugin.set(instance, options.order ?? 0);
  }
  return [...orderByPlugin].sort(([, a], [, b]) => a - b).map(([plugin]) => plugin);
}

function optionsOf(type: unknown): GatewayPluginOptions | undefined {
  if (typeof type !== 'function') return undefined;
  return Reflect.getMetadata(PLUGIN_METADATA, type) as GatewayPluginOptions | undefined;
}
