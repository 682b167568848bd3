import { Injectable } from '@nestjs/common';
import {
  explainHistory,
  openChecker,
  verdictOf,
  type Candidate,
  type CheckVerdict,
  type ExplainedEntry,
  type HistoryQuery,
  type SchemaChecker,
} from '../../../graph/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph } from './live-graph.js';

/** Checks against this gateway's own graph: its settings, files and resolvers included. */
@Injectable()
export class SchemaChecks {
  constructor(
    private readonly registry: Registry,
    private readonly settings: GatewaySettingsHost,
    private readonly graph: LiveGraph,
  ) {}

  /** Reads the registry afresh, so it sees a publication that the gateway has yet to take in. */
  checker(): Promise<SchemaChecker> {
    return openChecker(this.registry, this.settings, this.graph.subgraphSet);
  }

  /** With `usageDays`, names who used what would break, and passes what nobody did. */
  async check(candidate: Candidate, usageDays?: number): Promise<CheckVerdict> {
    const checker = await this.checker();
    const result = await checker.checkDefinition(checker.complete(candidate));
    const usage = usageDays ? await this.registry.usage.read(this.federation, usageDays) : [];
    return verdictOf(checker, result, usage);
  }

  async changelog(query: HistoryQuery): Promise<ExplainedEntry[]> {
    return explainHistory(this.registry, this.federation, await this.checker(), query);
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }
}
