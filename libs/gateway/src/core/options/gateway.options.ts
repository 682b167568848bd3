import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { GatewaySettingsInput } from '../../../../config/src/index.js';
import type { GraphOptions } from '../../../../graph/src/index.js';
import type { AccessOptions } from './access.options.js';
import { LOCAL_OPTION_NAMES, type LocalOptions } from './local.options.js';
import type { PipelineOptions } from './pipeline.options.js';
import type { TransportOptions } from './transport.options.js';
import type { WorkerGroup } from './worker-group.js';

/** Options that a settings file cannot hold. */
interface CodeOptions extends AccessOptions, GraphOptions, PipelineOptions, TransportOptions {
  /** By default `federations.json` in the working directory, if it exists. `false` reads no file. */
  configFile?: string | false;
  /** @internal */
  workerGroup?: WorkerGroup;
  /** `false` keeps the endpoint outside the app's global prefix, where Nest's own drivers have it. */
  useGlobalPrefix?: boolean;
}

/** Every setting in camelCase, which wins over the file, and what only code can give. */
export interface GatewayModuleOptions extends GatewaySettingsInput, CodeOptions, LocalOptions {}

/** What the class in `useClass` or `useExisting` implements. */
export interface GatewayOptionsFactory {
  createGatewayOptions(): GatewayModuleOptions | Promise<GatewayModuleOptions>;
}

/** Give one of `useFactory`, `useClass` and `useExisting`. */
export interface GatewayModuleAsyncOptions
  extends
    Pick<ModuleMetadata, 'imports'>,
    Partial<Pick<FactoryProvider<GatewayModuleOptions>, 'useFactory' | 'inject'>> {
  useClass?: Type<GatewayOptionsFactory>;
  useExisting?: Type<GatewayOptionsFactory>;
}

const CODE_OPTIONS: Record<keyof CodeOptions, true> = {
  configFile: true,
  workerGroup: true,
  useGlobalPrefix: true,
  fieldMetadata: true,
  registry: true,
  merge: true,
  context: true,
  transports: true,
  claims: true,
  profile: true,
  policy: true,
  overrideLabels: true,
};

const isLocalOption = (key: string): boolean => LOCAL_OPTION_NAMES.some((name) => name === key);

/** Unknown keys stay in, for the settings reader to name. */
export function settingsIn(options: GatewayModuleOptions): GatewaySettingsInput {
  return Object.fromEntries(
    Object.entries(options).filter(
      ([key]) => !Object.hasOwn(CODE_OPTIONS, key) && !isLocalOption(key),
    ),
  );
}

export function localOptionsIn(options: GatewayModuleOptions): LocalOptions {
  return Object.fromEntries(Object.entries(options).filter(([key]) => isLocalOption(key)));
}
