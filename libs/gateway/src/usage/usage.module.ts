import { Module } from '@nestjs/common';
import { UsagePlugin } from './usage.plugin.js';

/** Counts which clients use which fields, for schema checks. */
@Module({ providers: [UsagePlugin] })
export class GatewayUsageModule {}
