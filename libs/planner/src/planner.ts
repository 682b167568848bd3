import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache/raw';
import { getOrCreate, type Supergraph } from '../../supergraph/src/index.js';
import type { PlanRequest } from './decisions.js';
import { fragmentsOf, parseDocument, type ParsedDocument } from './document/parse-document.js';
import { pickOperation, validateDocument } from './document/validate-document.js';
import { DEFAULT_OPERATION_LIMITS, Effort, type OperationLimits } from './limits.js';
import { OperationCache } from './operation-cache.js';
import { OperationError } from './operation-error.js';
import { ParsedOperation } from './parsed-operation.js';
import type { Permissions } from './permissions.js';
import { Renames } from './planning/renames.js';
import type { OperationSource, PreparedOperation } from './prepared-operation.js';
import { splitDocument, type SplitDocument } from './templates/split-document.js';
import { TemplatedOperation, withPlaceholders } from './templates/templated-operation.js';

export interface PlannerOptions {
  readonly limits?: Partial<OperationLimits>;
  readonly cacheBytes?: number;
  readonly introspection?: boolean;
}

/** An operation that was in use, by which the planner of the next graph is warmed. */
export interface OperationUse {
  readonly source: OperationSource;
  readonly request: PlanRequest | undefined;
  readonly uses: number;
}

const DEFAULT_CACHE_BYTES = 32 * 1024 * 1024;
const MAX_ROLE_SCHEMAS = 32;
const PREVIEWS_SHARE = 1 / 8;
const TEMPLATES_SHARE = 1 / 4;

/** Prepares operations for one supergraph. All its caches go when that graph does. */
export class Planner {
  private readonly limits: OperationLimits;
  private readonly introspection: boolean;
  private readonly renames: Renames;
  private readonly operations: OperationCache;
  private readonly previews: LRUCache<string, ParsedOperation>;
  /** Operations with placeholders, by their text with placeholders. */
  private readonly templates: OperationCache;
  private readonly schemasByRole = new LRUCache<string, GraphQLSchema>({ max: MAX_ROLE_SCHEMAS });
  private hits = 0;
  private misses = 0;

  constructor(
    private readonly supergraph: Supergraph,
    { limits, cacheBytes = DEFAULT_CACHE_BYTES, introspection = true }: PlannerOptions = {},
  ) {
    this.limits = { ...DEFAULT_OPERATION_LIMITS, ...limits };
    this.introspection = introspection;
    this.renames = new Renames(supergraph.types);
    this.operations = new OperationCache(cacheBytes);
    this.templates = new OperationCache(cacheBytes * TEMPLATES_SHARE);
    this.previews = new LRUCache({
      maxSize: Math.ceil(cacheBytes * PREVIEWS_SHARE) || 1,
      sizeCalculation: ({ bytes }) => bytes,
    });
  }

  get stats(): { hits: number; misses: number; bytes: number } {
    return { hits: this.hits, misses: this.misses, bytes: this.operations.bytes };
  }

  prepare(source: OperationSource): PreparedOperation {
    const key = keyOf(source);
    let operation = this.operations.get(key);
    if (operation) {
      this.hits++;
    } else {
      // One that comes again gets plans of its own, for which the executor generates code.
      const isRepeated = this.operations.isMissedAgain(key);
      const preview = this.takePreview(key);
      const parse = (): ParsedOperation => preview ?? this.parse(source);
      const split = isRepeated ? undefined : splitDocument(source.query);
      const template = split && this.templates.get(keyOf(templateSourceOf(source, split)));
      if (template) {
        this.hits++;
        return new TemplatedOperation(source, template, split.values, parse);
      }
      this.misses++;
      operation = parse();
      if (split) this.considerTemplate(operation, split);
      this.operations[isRepeated ? 'keep' : 'addNewcomer'](key, operation);
    }
    operation.uses++;
    return operation;
  }

  /** Reads an operation before the caller's profile is known, so against every field. Not to be planned. */
  preview(source: Omit<OperationSource, 'profile'>): PreparedOperation {
    const { usesVisibility, schema } = this.supergraph;
    const key = keyOf(source);
    const known = usesVisibility ? undefined : this.operations.get(key);
    return known ?? getOrCreate(this.previews, key, () => this.parse(source, schema));
  }

  mostUsed(count: number): OperationUse[] {
    return this.operations
      .all()
      .sort((left, right) => right.uses - left.uses)
      .slice(0, count)
      .map(({ source, lastRequest, uses }) => ({ source, request: lastRequest, uses }));
  }

  /** Plans an operation ahead of its first request. One that this graph refuses is passed over. */
  warm({ source, request, uses }: OperationUse): void {
    try {
      const operation = this.parse(source);
      this.operations.keep(keyOf(source), operation);
      // Halved, so that what is no longer asked for fades over a few reloads.
      operation.uses = Math.floor(uses / 2);
      if (request) operation.plan(request.variables, request.options);
    } catch (error) {
      if (!(error instanceof OperationError)) throw error;
    }
  }

  /** Without profiles, a preview is the very operation that `prepare` would make. */
  private takePreview(key: string): ParsedOperation | undefined {
    if (this.supergraph.usesVisibility) return undefined;
    const operation = this.previews.get(key);
    this.previews.delete(key);
    return operation;
  }

  /** The second document that differs from another only in aliases and literals becomes a template for the rest. */
  private considerTemplate(operation: ParsedOperation, split: SplitDocument): void {
    const source = templateSourceOf(operation.source, split);
    const key = keyOf(source);
    if (!this.templates.isMissedAgain(key)) return;
    const document = withPlaceholders(operation.document, split);
    const parsed = { document, fragments: fragmentsOf(document) };
    this.templates.keep(key, this.operationOf(source, parsed, operation.schema, this.templates));
  }

  private parse(
    source: OperationSource,
    schema = this.supergraph.schemaFor(source.profile),
  ): ParsedOperation {
    const parsed = parseDocument(source.query, this.limits);
    validateDocument(schema, parsed, this.introspection, new Effort(this.limits));
    return this.operationOf(source, parsed, schema, this.operations);
  }

  private operationOf(
    { query, operationName, profile }: OperationSource,
    parsed: ParsedDocument,
    schema: GraphQLSchema,
    cache: OperationCache,
  ): ParsedOperation {
    const { supergraph, limits, renames } = this;
    const operation = {
      supergraph,
      schema,
      renames,
      definition: pickOperation(parsed, operationName),
      fragments: parsed.fragments,
      introspectionSchema: (permissions?: Permissions) =>
        permissions ? this.roleSchema(profile, permissions) : schema,
    };
    return new ParsedOperation({ query, operationName, profile }, parsed.document, operation, {
      limits,
      onGrowth: (grown) => cache.remeasure(keyOf(grown.source), grown),
    });
  }

  private roleSchema(profile: string | undefined, permissions: Permissions): GraphQLSchema {
    return getOrCreate(this.schemasByRole, JSON.stringify([profile, permissions.key]), () =>
      this.supergraph.restrictedSchema(profile, permissions.filterFor(this.supergraph)),
    );
  }
}

function templateSourceOf(source: OperationSource, { template }: SplitDocument): OperationSource {
  return { ...source, query: template };
}

/** Most requests are keyed by their text alone, unless that could pass for a longer key. */
function keyOf({ query, operationName, profile }: OperationSource): string {
  if (!operationName && profile === undefined && query[0] !== '[') return query;
  return JSON.stringify([operationName ?? '', profile ?? null]) + query;
}
