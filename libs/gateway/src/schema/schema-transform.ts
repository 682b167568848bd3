import { Injectable, Logger } from '@nestjs/common';
import type { GraphQLSchema } from 'graphql';
import { messageOf } from '../../../common/src/index.js';
import { finish, type Supergraph } from '../../../supergraph/src/index.js';
import { escapeForLog, GatewaySettingsHost } from '../core/index.js';
import { coordinatesOf, remoteElementsOf } from './coordinates.js';

const MOST_LOGGED = 10;

/** Hides from the composed graph what the `transformSchema` option removes from its schema. */
@Injectable()
export class SchemaTransform {
  private readonly logger = new Logger('GatewaySchema');
  private readonly results = new WeakMap<Supergraph, Supergraph>();

  constructor(private readonly settings: GatewaySettingsHost) {}

  /** Rejects if the option throws: a graph is never served without it. */
  async apply(supergraph: Supergraph): Promise<Supergraph> {
    if (!this.settings.options.transformSchema) return supergraph;
    const result = this.results.get(supergraph) ?? (await this.filter(supergraph));
    this.results.set(supergraph, result);
    return result;
  }

  private async filter(supergraph: Supergraph): Promise<Supergraph> {
    // A copy, as a transform may change the schema in place.
    const { schema } = finish(supergraph.filtered(() => true));
    const before = coordinatesOf(schema);
    const after = await this.transform(schema);
    const remote = remoteElementsOf(supergraph.model);
    this.warnOfUnserved(before, after, new Set(remote.values()));

    const isRemoved = (coordinate = ''): boolean =>
      before.has(coordinate) && !after.has(coordinate);
    if (![...remote.values()].some(isRemoved)) return supergraph;
    return finish(supergraph.filtered((element) => !isRemoved(remote.get(element))));
  }

  private async transform(schema: GraphQLSchema): Promise<Map<string, unknown>> {
    try {
      return coordinatesOf(
        (await this.settings.options.transformSchema?.(schema)) as GraphQLSchema,
      );
    } catch (cause) {
      throw new Error(`transformSchema failed on the composed schema: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  private warnOfUnserved(
    before: ReadonlyMap<string, unknown>,
    after: ReadonlyMap<string, unknown>,
    remote: ReadonlySet<string>,
  ): void {
    const unserved = [...after]
      .filter(
        ([coordinate, resolve]) => !before.has(coordinate) || (resolve && remote.has(coordinate)),
      )
      .map(([coordinate]) => coordinate);
    if (unserved.length === 0) return;
    const named = unserved.slice(0, MOST_LOGGED).join(', ');
    this.logger.warn(
      escapeForLog(
        `transformSchema can only remove what services serve. What it adds or resolves has no effect on ${named}. Use an extension file, a resolver or a plugin.`,
      ),
    );
  }
}
