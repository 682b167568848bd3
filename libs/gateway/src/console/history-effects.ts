import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache/raw';
import type { HistoryEffect, HistoryMark } from '../../../console/src/index.js';
import type { ExplainedEntry, HistoryEntry } from '../../../graph/src/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { SchemaChecks } from '../schema/index.js';

/** Entries, their changes and their errors, counted together. */
const MAX_REMEMBERED = 50_000;
const UNKNOWN: HistoryEffect = { outcome: 'unknown', changes: [] };

/**
 * What entries of the history did. The registry does not store that, so it takes a composition for
 * each: one replay runs at a time, and its results are remembered until the settings change.
 */
@Injectable()
export class HistoryEffects {
  private readonly known = new LRUCache<string, ExplainedEntry>({
    maxSize: MAX_REMEMBERED,
    sizeCalculation: ({ changes, errors = [] }) => 1 + changes.length + errors.length,
  });
  private knownFor?: object;
  private lastReplay: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly checks: SchemaChecks,
    private readonly settings: GatewaySettingsHost,
  ) {}

  /** `wanted` are entries of `history`, in its order. */
  async of(
    wanted: readonly HistoryEntry[],
    history: readonly HistoryEntry[],
  ): Promise<HistoryEffect[]> {
    const replay = this.lastReplay.then(() => this.replay(wanted, history));
    this.lastReplay = replay.catch(() => undefined);
    return replay;
  }

  /** Those of the newest entries that were set aside or broke the public schema. */
  async marks(history: readonly HistoryEntry[], limit: number): Promise<HistoryMark[]> {
    const effects = await this.of(history.slice(0, limit), history);
    return effects.flatMap((effect, index) => markOf(history[index], effect) ?? []);
  }

  private async replay(
    wanted: readonly HistoryEntry[],
    history: readonly HistoryEntry[],
  ): Promise<HistoryEffect[]> {
    if (this.knownFor !== this.settings.current) this.known.clear();
    this.knownFor = this.settings.current;
    const effects = new Map(wanted.map(keyOf).map((key) => [key, this.known.get(key)]));
    const missing = wanted.filter((entry) => !effects.get(keyOf(entry)));
    if (missing.length > 0) {
      const until = Math.max(...missing.map(({ at }) => at));
      const oldest = missing[missing.length - 1];
      const limit = history.filter(({ at }) => at <= until).indexOf(oldest) + 1;
      for (const entry of await this.checks.changelog({ until, limit })) {
        effects.set(keyOf(entry), entry);
        this.known.set(keyOf(entry), entry);
      }
    }
    return wanted.map((entry) => effects.get(keyOf(entry)) ?? UNKNOWN);
  }
}

function keyOf({ at, service, action, after }: HistoryEntry): string {
  return JSON.stringify([at, service, action, after]);
}

function markOf({ at, service }: HistoryEntry, effect: HistoryEffect): HistoryMark | undefined {
  const { outcome, errors = [], changes } = effect;
  const kind = outcome === 'set-aside' ? outcome : 'breaking';
  const reasons = kind === 'breaking' ? changes.filter(({ level }) => level === kind) : errors;
  if (kind === 'breaking' && reasons.length === 0) return undefined;
  const reason = reasons.at(0)?.message ?? 'It did not compose.';
  return { at, service, kind, reason, count: reasons.length };
}
