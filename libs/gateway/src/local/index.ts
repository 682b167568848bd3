import { LocalSchemaFactory } from './local-schema.factory.js';
import { LocalSubgraph } from './local-subgraph.js';

export { Computed } from './computed.decorator.js';
export { subscriptionWithFilter } from './streams.js';
export { LocalSchemaFactory, LocalSubgraph };

export const localProviders = [LocalSchemaFactory, LocalSubgraph];
