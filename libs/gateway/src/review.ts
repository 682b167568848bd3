/** What commands need to review a federation. Unlike the index, it loads none of Nest. */
export { tellChangelog, type ToldEntry } from './checks/changelog.js';
export { type AffectedUse, type CheckedChange, checkTrial, usesOf } from './checks/check.js';
export type { GraphReview, Trial } from './checks/graph-review.js';
export { openReview } from './checks/open-review.js';
export { previewPlan } from './checks/preview-plan.js';
export { schemaChanges } from './checks/schema-changes.js';
export { openRegistry } from './settings/open-registry.js';
