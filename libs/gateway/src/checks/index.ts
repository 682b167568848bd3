import { SchemaChecks } from './schema-checks.js';

export { tellChangelog, type ToldEntry } from './changelog.js';
export { type AffectedUse, type CheckedChange, checkTrial, usesOf } from './check.js';
export type { Candidate, GraphReview } from './graph-review.js';
export { openReview } from './open-review.js';
export { schemaChanges } from './schema-changes.js';
export { SchemaChecks };

export const checksProviders = [SchemaChecks];
