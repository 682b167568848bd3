import { GlobalEnhancers } from './global-enhancers.js';

export { withGlobalPrefix } from './global-prefix.js';
export { GlobalEnhancers };

export const nestProviders = [GlobalEnhancers];
