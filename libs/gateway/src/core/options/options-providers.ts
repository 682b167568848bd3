import type { Provider } from '@nestjs/common';
import type { GatewayModuleAsyncOptions, GatewayOptionsFactory } from './gateway.options.js';

export const GATEWAY_OPTIONS = Symbol('GATEWAY_OPTIONS');

/** The providers that make `GATEWAY_OPTIONS` from the argument of `forRootAsync`. */
export function optionsProviders(asyncOptions: GatewayModuleAsyncOptions): Provider[] {
  const { useFactory, inject, useClass, useExisting } = asyncOptions;
  if (useFactory) return [{ provide: GATEWAY_OPTIONS, inject, useFactory }];
  const factoryClass = useExisting ?? useClass;
  if (!factoryClass) {
    throw new Error('GatewayModule.forRootAsync needs "useFactory", "useClass" or "useExisting".');
  }
  const create = (factory: Partial<GatewayOptionsFactory>): unknown => {
    if (factory.createGatewayOptions) return factory.createGatewayOptions();
    throw new Error(
      `${factoryClass.name} gives no options to GatewayModule.forRootAsync. Name its method createGatewayOptions().`,
    );
  };
  const options = { provide: GATEWAY_OPTIONS, inject: [factoryClass], useFactory: create };
  return useExisting ? [options] : [factoryClass, options];
}
