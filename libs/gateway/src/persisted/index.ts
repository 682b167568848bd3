import { PersistedQueries } from './persisted-queries.js';

export { PersistedQueries };

export const persistedProviders = [PersistedQueries];
