export { runFilter } from './exception-filters.js';
export { wrapBodyParsers, type HasRouter } from './express-body-parsers.js';
export { excludeFromGlobalPrefix, withGlobalPrefix } from './global-prefix.js';
export { askGuard, bindsEnhancers, intercept, type Handler } from './handlers.js';
export { OperationEnhancers } from './operation-enhancers.js';
export { PassedGuards } from './passed-guards.js';
export { optionalProvider, providersIn } from './providers.js';
export { codeFirstTypeNames, typeFunctionsOf } from './resolver-metadata.js';
export { bytesSent } from './socket-progress.js';
