import { Injectable } from '@nestjs/common';
import { Registry } from '../../../registry/src/index.js';
import { LiveGraph } from '../graph/index.js';
import { GatewaySettingsHost } from '../settings/index.js';
import { type ChangelogQuery, tellChangelog, type ToldEntry } from './changelog.js';
import { type CheckResult, checkTrial } from './check.js';
import type { Candidate, GraphReview } from './graph-review.js';
import { openReview } from './open-review.js';

/** Checks against this gateway's own graph: its settings, files and resolvers included. */
@Injectable()
export class SchemaChecks {
  constructor(
    private readonly registry: Registry,
    private readonly settings: GatewaySettingsHost,
    private readonly graph: LiveGraph,
  ) {}

  /** Reads the registry afresh, so it sees a publication that the gateway has yet to take in. */
  review(): Promise<GraphReview> {
    return openReview(this.registry, this.settings, this.graph.lineup);
  }

  /** With `usageDays`, names who used what would break, and passes what nobody did. */
  async check(candidate: Candidate, usageDays?: number): Promise<CheckResult> {
    const review = await this.review();
    const trial = await review.tryDefinition(review.complete(candidate));
    const usage = usageDays ? await this.registry.usage.read(this.federation, usageDays) : [];
    return checkTrial(review, trial, usage);
  }

  async changelog(query: ChangelogQuery): Promise<ToldEntry[]> {
    return tellChangelog(this.registry, this.federation, await this.review(), query);
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }
}
