import { Injectable } from '@nestjs/common';
import { isIntrospectionType, isObjectType, type GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache/raw';
import { getOrCreate, type Supergraph } from '../../../supergraph/src/index.js';
import { GatewaySettingsHost, type GatewayRequest, type ServedGraph } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { LocalSubgraph } from '../subgraphs/index.js';

const SDL = `
  extend type Query {
    "The services behind this gateway, and which of them owns each field."
    meta: GatewayMeta
  }
  type GatewayMeta {
    services: [GatewayService!]!
    "The fields of one object type, or of all."
    fields(typeName: String): [GatewayField!]!
  }
  type GatewayService {
    name: String!
    "The labels of the versions being served, newest first."
    versions: [String!]!
  }
  type GatewayField {
    typeName: String!
    name: String!
    "The names of the services that serve it."
    services: [String!]!
  }
`;
const MAX_VIEWS = 32;

interface OwnedField {
  readonly typeName: string;
  readonly name: string;
  readonly services: readonly string[];
}

/** The `meta` query. It is composed like the gateway's own resolvers, so roles cover it too. */
@Injectable()
export class MetaQuery {
  private readonly views = new WeakMap<Supergraph, LRUCache<string, OwnedField[]>>();

  constructor(
    settings: GatewaySettingsHost,
    local: LocalSubgraph,
    private readonly liveGraph: LiveGraph,
  ) {
    if (!settings.current.observability.meta) return;
    local.addBuiltIn(SDL, {
      meta: (_args: object, { gatewayRequest }: { gatewayRequest: GatewayRequest }) =>
        this.resolve(this.fieldsSeenBy(gatewayRequest)),
    });
  }

  private resolve(fields: readonly OwnedField[]): object {
    return {
      services: () => this.ownersOf(fields),
      fields: ({ typeName }: { typeName?: string | null }) =>
        typeName ? fields.filter((field) => field.typeName === typeName) : fields,
    };
  }

  /** A service with nothing for this caller does not exist for it. */
  private ownersOf(fields: readonly OwnedField[]): object[] {
    const owners = new Set(fields.flatMap(({ services }) => services));
    return this.liveGraph.status.services
      .filter(({ name }) => owners.has(name))
      .map(({ name, versions }) => ({ name, versions }));
  }

  /** Those that introspection would show the caller. */
  private fieldsSeenBy({ graph, profile, access }: GatewayRequest): OwnedField[] {
    const { supergraph } = graph as ServedGraph;
    const permissions = access?.permissions;
    const views = this.views.get(supergraph) ?? new LRUCache({ max: MAX_VIEWS });
    this.views.set(supergraph, views);
    return getOrCreate(views, JSON.stringify([profile, permissions?.key]), () => {
      const schema = permissions
        ? supergraph.restrictedSchema(profile, permissions.filterFor(supergraph))
        : supergraph.schemaFor(profile);
      return ownedFields(schema, supergraph);
    });
  }
}

function ownedFields(schema: GraphQLSchema, supergraph: Supergraph): OwnedField[] {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !isIntrospectionType(type))
    .flatMap((type) =>
      Object.keys(type.getFields()).map((name) => ({
        typeName: type.name,
        name,
        services: supergraph.ownersOf(type.name, name),
      })),
    );
}
