// What only the registry knows: versions, history and usage.
import type { Diagnostic, PublicName } from './graph.js';

export interface VersionView {
  readonly id: string;
  readonly label?: string;
  readonly url?: string;
  readonly publishedAt: number;
  readonly state: 'live' | 'set-aside' | 'deactivated' | 'rolled-back' | 'earlier';
  /** How many running instances hold a lease on it. */
  readonly instances: number;
}

export interface HistoryItem {
  readonly at: number;
  readonly service: string;
  readonly action: 'publish' | 'rollout' | 'rollback' | 'deactivate' | 'remove' | 'free';
  readonly label?: string;
  /** The names that a `free` gave out anew. */
  readonly freed?: readonly string[];
}

export interface Use {
  readonly client: string;
  readonly clientVersion: string;
  readonly operation: string;
  readonly count: number;
}

export interface Change {
  readonly level: 'breaking' | 'dangerous' | 'safe';
  readonly message: string;
  /** For a breaking change in a check, when there is usage data: who would break. */
  readonly usedBy?: readonly Use[];
}

export interface NameChange extends PublicName {
  readonly message: string;
}

/** What an entry of the history did to the public schema. */
export interface HistoryEffect {
  /** `unknown`: a definition that the entry needs is no longer kept. */
  readonly outcome: 'served' | 'set-aside' | 'unknown';
  readonly changes: readonly Change[];
  readonly names?: readonly NameChange[];
  /** Why it was set aside. */
  readonly errors?: readonly Diagnostic[];
}

/** An entry that was set aside or broke the public schema. */
export interface HistoryMark extends Pick<HistoryItem, 'at' | 'service'> {
  readonly kind: 'set-aside' | 'breaking';
  /** The first of its errors, or of its breaking changes. */
  readonly reason: string;
  /** How many of those there are. */
  readonly count: number;
}

export interface TypeUsage {
  readonly days: number;
  readonly isCounted: boolean;
  readonly members: readonly { readonly name: string; readonly uses: readonly Use[] }[];
}
