import { UsagePlugin } from './usage.plugin.js';

export const usageProviders = [UsagePlugin];
