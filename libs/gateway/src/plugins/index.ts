import { PluginHost } from './plugin-host.js';

export { GatewayPlugin, type GatewayPluginOptions, type SubgraphCall } from './gateway-plugin.js';
export { PluginHost };

export const pluginProviders = [PluginHost];
