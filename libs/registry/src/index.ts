export { parseBackup, type Backup } from './backup/backup.js';
export {
  BUDGETS_MEMORY_BYTES,
  MemoryBudgets,
  steadyNow,
  type BudgetRequest,
  type LocalBudgets,
} from './budget/memory-budgets.js';
export type {
  ClientCharges,
  ClientResult,
  RedisBudgets,
  Settlement,
} from './budget/redis-budgets.js';
export {
  parseSpending,
  spendingBytes,
  stillCounted,
  verdictOn,
  withCharge,
  type Budget,
  type Spending,
  type Verdict,
} from './budget/spending.js';
export type { InvalidationLog, LogPosition, LogReading } from './cache/invalidation-log.js';
export {
  invalidationOf,
  keyText,
  shortText,
  type CacheTarget,
  type Invalidation,
} from './cache/invalidation.js';
export { RedisEntryStore, type StoredEntry } from './cache/redis-entry-store.js';
export { createRegistry } from './create-registry.js';
export { MemoryRegistry } from './memory-registry.js';
export type * from './model/types.js';
export {
  isStoredNames,
  type FreedNames,
  type NamesReading,
  type StoredNames,
} from './name-store.js';
export type { PolledDefinitions } from './polled-store.js';
export { RedisRegistry } from './redis-registry.js';
export type { RedisSetting } from './redis/redis-target.js';
export { RegistryError } from './model/registry.error.js';
export { Registry } from './registry.js';
export { COST_EXTENSION, LIST_SIZE_EXTENSION, withCodeCosts } from './sdl/code-costs.js';
export { withCodeDefaults } from './sdl/code-defaults.js';
export { normaliseSdl } from './sdl/normalise-sdl.js';
export { transformsDocument } from './sdl/transforms-document.js';
export type { FallbackOptions } from './services/operator-changes.js';
export { releaseKey, releaseOf, rowOf, type Release } from './services/releases.js';
export type { Lease, LeaseOptions } from './services/lease.js';
export {
  decode as decodeDefinition,
  encode as encodeDefinition,
  identify,
} from './services/stored-form.js';
export { MemoryTrafficStore } from './traffic/memory-traffic-store.js';
export type { TableUpdate, TrafficBatch, TrafficStore } from './traffic/traffic-store.js';
export {
  addCounters,
  OTHER,
  TrafficTable,
  type Counters,
  type TrafficRows,
} from './traffic/traffic-table.js';
export { TrafficTables } from './traffic/traffic-tables.js';
export { unnamedUsage, type UsageCount, type UsedOperation } from './usage-store.js';
