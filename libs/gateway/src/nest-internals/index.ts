export { runFilter } from './exception-filters.js';
export { wrapBodyParsers, type HasRouter } from './express-body-parsers.js';
export { withGlobalPrefix } from './global-prefix.js';
export { OperationEnhancers } from './operation-enhancers.js';
export { optionalProvider, providersIn } from './providers.js';
export { codeFirstTypeNames, typeFunctionsOf } from './resolver-metadata.js';
export { bytesSent } from './socket-progress.js';
