import { SchemaChecks } from './schema-checks.js';

export { usesOf } from './check.js';
export { schemaChanges } from './schema-changes.js';
export { SchemaChecks };

export const checksProviders = [SchemaChecks];
