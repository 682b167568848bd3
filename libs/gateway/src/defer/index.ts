export { acceptsDeferred, writeDeferred } from './deferred-response.js';
