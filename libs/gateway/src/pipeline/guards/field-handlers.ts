import { Injectable, Logger, type Type } from '@nestjs/common';
import { didYouMean } from '../../../../common/src/index.js';
import { SettingsError } from '../../../../config/src/index.js';
import { ROOT_TYPES } from '../../../../supergraph/src/index.js';
import { GatewaySettingsHost, type ServedGraph } from '../../core/index.js';
import { bindsEnhancers, type Handler } from '../../nest-internals/index.js';
import { LiveGraph } from '../../schema/index.js';
import { LocalSchemaFactory } from '../../subgraphs/index.js';
import type { RootField } from './operation-outline.js';

const ROOT_COORDINATE = /^(?:Query|Mutation|Subscription)\.(\w+)$/;

/** The classes and methods on which enhancers find each root field's metadata. */
@Injectable()
export class FieldHandlers {
  /** For the fields that have no metadata. */
  readonly plain = operationHandler('handle');

  private readonly logger = new Logger('GatewayModule');
  private readonly decorated = new Map<string, Handler>();

  constructor(
    settings: GatewaySettingsHost,
    liveGraph: LiveGraph,
    private readonly local: LocalSchemaFactory,
  ) {
    for (const [coordinate, decorators] of Object.entries(settings.options.fieldMetadata ?? {})) {
      this.decorated.set(coordinate, decoratedHandler(coordinate, decorators));
    }
    liveGraph.events$.subscribe((event) => {
      if (event.type === 'swap' && event.graph.id !== event.previous?.id)
        this.logUnmatched(event.graph);
    });
  }

  /** Whether guards could tell any field from another by its metadata. */
  get hasAny(): boolean {
    return this.decorated.size + this.local.handlers.size > 0;
  }

  /** From the `fieldMetadata` option. */
  decoratedFor({ coordinate }: RootField): Handler | undefined {
    return this.decorated.get(coordinate);
  }

  /** The method of one of the gateway's own resolvers. */
  resolverFor({ coordinate, isOwn }: RootField): Handler | undefined {
    return isOwn ? this.local.handlers.get(coordinate) : undefined;
  }

  private logUnmatched({ supergraph }: ServedGraph): void {
    const known = Object.values(ROOT_TYPES).flatMap((name) =>
      [...(supergraph.types.find(name)?.fields.keys() ?? [])].map((field) => `${name}.${field}`),
    );
    for (const coordinate of this.decorated.keys()) {
      if (known.includes(coordinate)) continue;
      this.logger.error(
        `fieldMetadata names ${coordinate}, which the schema does not have, so its decorators have no effect.${didYouMean(coordinate, known)}`,
      );
    }
  }
}

/** The resolver's method and metadata, on the class by which guards know a whole operation. */
export function asOperation({ type, method }: Handler): Handler {
  return { type: class GatewayOperation extends (type as Type<object>) {}, method };
}

function operationHandler(name: string): Handler {
  const { [name]: method } = { [name]: (): void => undefined };
  return { type: class GatewayOperation {}, method };
}

function decoratedHandler(coordinate: string, decorators: readonly MethodDecorator[]): Handler {
  const refuse = (cause: string): never => {
    throw new SettingsError([`fieldMetadata["${coordinate}"]: ${cause}`]);
  };
  const name =
    ROOT_COORDINATE.exec(coordinate)?.[1] ?? refuse('Name a root field, as in "Mutation.login".');
  const handler = operationHandler(name);
  const prototype = handler.type.prototype as object;
  const descriptor = { value: handler.method, configurable: true, writable: true };
  Object.defineProperty(prototype, name, descriptor);
  for (const decorate of decorators.toReversed()) decorate(prototype, name, descriptor);
  if (bindsEnhancers(handler)) {
    refuse(
      'Only global enhancers run for this field. Give it metadata, and let a global guard read that.',
    );
  }
  return handler;
}
