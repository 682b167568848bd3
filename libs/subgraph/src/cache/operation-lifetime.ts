import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isObjectType,
  isUnionType,
  Kind,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql';
import type { CachedOptions } from './cached.decorator.js';
import type { CachedFields } from './find-cached-fields.js';

export interface OperationLifetime {
  readonly cacheControl: string;
  /** Those that depend on no argument. */
  readonly tags: readonly string[];
}

type Operation = Pick<GraphQLResolveInfo, 'schema' | 'operation' | 'fragments'>;

/**
 * The strictest `@Cached()` that a query selects. Undefined leaves the matter to the server's own
 * `Cache-Control`, as when a root field has no lifetime.
 */
export function lifetimeOf(query: Operation, cached: CachedFields): OperationLifetime | undefined {
  const { found, isCovered } = new LifetimeSearch(query, cached);
  if (found.some(({ maxAge }) => maxAge === 0)) return { cacheControl: 'no-store', tags: [] };
  if (!isCovered || found.length === 0) return undefined;
  const least = (name: 'maxAge' | 'staleWhileRevalidate' | 'staleIfError'): number =>
    found.reduce((seconds, options) => Math.min(seconds, options[name] ?? 0), Infinity);
  const directives = [
    found.some((options) => options.private) ? 'private' : 'public',
    `max-age=${least('maxAge')}`,
    `stale-while-revalidate=${least('staleWhileRevalidate')}`,
    `stale-if-error=${least('staleIfError')}`,
  ];
  return {
    cacheControl: directives.filter((directive) => !directive.endsWith('=0')).join(', '),
    tags: found.flatMap(({ tags = [] }) => (typeof tags === 'function' ? [] : tags)),
  };
}

/** What the fields of a selection need, for the query to have a lifetime. */
type Level = 'root' | 'entities' | 'nested';

class LifetimeSearch {
  readonly found: CachedOptions[] = [];
  /** Whether every root field, and every type that `_entities` is asked for, has a lifetime. */
  isCovered = true;
  private readonly visitedFragments = new Set<string>();

  constructor(
    private readonly query: Operation,
    private readonly cached: CachedFields,
  ) {
    this.visit(query.operation.selectionSet, query.schema.getQueryType()!, 'root');
  }

  private visit(
    { selections }: SelectionSetNode,
    parent: GraphQLCompositeType,
    level: Level,
  ): void {
    for (const node of selections) {
      if (node.kind === Kind.FIELD) {
        this.visitField(node, parent, level);
        continue;
      }
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        const visit = `${level} ${node.name.value}`;
        if (this.visitedFragments.has(visit)) continue;
        this.visitedFragments.add(visit);
      }
      const { typeCondition, selectionSet } =
        node.kind === Kind.FRAGMENT_SPREAD ? this.query.fragments[node.name.value] : node;
      const type = typeCondition ? this.query.schema.getType(typeCondition.name.value) : parent;
      if (isCompositeType(type)) this.visit(selectionSet, type, level);
    }
  }

  private visitField(node: FieldNode, parent: GraphQLCompositeType, level: Level): void {
    const name = node.name.value;
    if (name === '__typename' || isUnionType(parent)) return;
    const isEntities = level === 'root' && name === '_entities';
    const own = this.relativesOf(parent).flatMap(
      (type) => this.cached.get(`${type}.${name}`) ?? [],
    );
    const reference = level === 'entities' ? this.cached.get(parent.name) : undefined;
    this.found.push(...own, ...(reference ? [reference] : []));
    if (level !== 'nested' && !isEntities && !reference && own.length === 0) this.isCovered = false;
    const type = getNamedType(parent.getFields()[name]?.type);
    if (node.selectionSet && isCompositeType(type)) {
      this.visit(node.selectionSet, type, isEntities ? 'entities' : 'nested');
    }
  }

  /** The types whose resolver may be the one that runs for a field of this type. */
  private relativesOf(type: GraphQLCompositeType): string[] {
    const objects = isAbstractType(type) ? this.query.schema.getPossibleTypes(type) : [];
    const interfaces = isObjectType(type) ? type.getInterfaces() : [];
    return [type, ...objects, ...interfaces].map(({ name }) => name);
  }
}
