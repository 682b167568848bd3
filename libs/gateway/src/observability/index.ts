import { DebugPlugin } from './debug/debug.plugin.js';
import { GatewayHealthIndicator } from './gateway-health.indicator.js';
import { MetaQuery } from './meta-query.js';
import { MetricsPlugin } from './metrics/metrics.plugin.js';
import { TracingPlugin } from './tracing/tracing.plugin.js';

export { GatewayHealthIndicator };

export const observabilityProviders = [
  DebugPlugin,
  GatewayHealthIndicator,
  MetaQuery,
  MetricsPlugin,
  TracingPlugin,
];
