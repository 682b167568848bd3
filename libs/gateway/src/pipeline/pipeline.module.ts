import { Module } from '@nestjs/common';
import { OperationEnhancers, PassedGuards } from '../nest-internals/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewaySubgraphsModule } from '../subgraphs/index.js';
import { ContextSource } from './context-source.js';
import { EarlyRequestErrors } from './early-request-errors.js';
import { GlobalEnhancers } from './global-enhancers.js';
import { FieldHandlers, OperationGuards } from './guards/index.js';
import { OperationPreviews } from './operation-previews.js';
import { OperationPipeline } from './operation-pipeline.js';
import { OperationStages } from './operation-stages.js';
import { OperationsInFlight } from './operations-in-flight.js';
import { PersistedQueries } from './persisted-queries.js';

/** Takes an operation from its text to its outcome, however it arrived. Start at `OperationPipeline`. */
@Module({
  imports: [GatewaySubgraphsModule, GatewaySchemaModule],
  providers: [
    ContextSource,
    EarlyRequestErrors,
    OperationPipeline,
    OperationStages,
    OperationsInFlight,
    GlobalEnhancers,
    OperationEnhancers,
    OperationGuards,
    OperationPreviews,
    FieldHandlers,
    PassedGuards,
    PersistedQueries,
  ],
  exports: [EarlyRequestErrors, GlobalEnhancers, OperationPipeline, OperationsInFlight],
})
export class GatewayPipelineModule {}
