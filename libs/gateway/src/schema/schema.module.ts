import { Module } from '@nestjs/common';
import { LiveGraph } from './live-graph.js';
import { SchemaChecks } from './schema-checks.js';
import { SchemaTransform } from './schema-transform.js';

/** Keeps the served graph up to date with its sources, and checks changes against it. */
@Module({
  providers: [SchemaTransform, LiveGraph, SchemaChecks],
  exports: [LiveGraph, SchemaChecks],
})
export class GatewaySchemaModule {}
