export { FieldHandlers } from './field-handlers.js';
export { OperationGuards } from './operation-guards.js';
export { resolverArguments } from './resolver-arguments.js';
