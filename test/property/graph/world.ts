import {
  type GraphQLOutputType,
  isAbstractType,
  isEnumType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { Random } from '../../support/random.js';
import type { Provision } from './piece.js';
import {
  CONTEXT_INPUTS,
  CONTEXT_TYPES,
  fieldsOf,
  INPUT_FIELDS,
  INPUTS,
  KEY_FIELDS,
  KEYS,
  MEMBERS,
  schema,
} from './schema.js';

export interface Thing {
  type: string;
  index: number;
  /** What a subgraph was sent for this entity, and the fields that `@provides` lets it serve. */
  representation?: any;
  provided?: Provision[];
  /** The object whose field gave this one. */
  parent?: Thing;
  /** What a subgraph was sent in the `@fromContext` arguments of the field being resolved. */
  fromContext?: unknown[];
}

/** Which resolvers may throw: none, those whose error stays in place, or any. */
export type Failures = 'none' | 'nullable' | 'any';

const ENTITIES_PER_TYPE = 4;
const FAILURE_RATES = [0.03, 0.06, 0.06, 0.15];

const MUTATIONS: Record<string, (total: number, n: number) => number> = {
  add: (total, n) => total + n,
  double: (total) => total * 2,
  subtract: (total, n) => total - n,
};

/** The data behind the uncut schema and all subgraphs: a function of the seed, and one counter. */
export class World {
  failures: Failures = 'none';
  mutations: string[] = [];
  /** Requests that were valid GraphQL but broke a promise of the subgraph's dialect. */
  violations: string[] = [];
  /** The labels of `@override` that are on. */
  labels: readonly string[] = [];
  /** The fields that depend on an ancestor in this graph. */
  readonly contextual = new Set<string>();
  private total = 1;

  constructor(
    private readonly seed: number,
    readonly idsAreGlobal: boolean,
  ) {}

  reset(failures: Failures, labels: readonly string[] = []): void {
    Object.assign(this, { failures, labels, mutations: [], violations: [], total: 1 });
  }

  violation(message: string): never {
    this.violations.push(message);
    throw new Error(message);
  }

  /** `supplied` holds the inputs, by path, that a subgraph must take from the gateway. */
  resolve(thing: Thing, field: string, args: any = {}, supplied: Record<string, any> = {}): any {
    const coordinate = `${thing.type}.${field}`;
    if (KEY_FIELDS.has(coordinate)) return this.keyField(thing, field);

    const argumentText = canonical(args);
    const random = new Random(`${this.seed} ${coordinate} ${thing.index} ${argumentText}`);
    const { type } = fieldsOf(thing.type)[field];
    if (thing.type === 'Mutation') {
      this.mutations.push(field + argumentText);
      this.total = (MUTATIONS[field]?.(this.total, args.n) ?? this.total + 7) % 10_000;
    }
    if (this.fails(random, type, coordinate)) throw new Error(`${coordinate} failed`);
    if (field === 'total' || (thing.type === 'Mutation' && field in MUTATIONS)) return this.total;
    const isContextual = this.contextual.has(coordinate);
    if (!(coordinate in INPUTS) && !isContextual) {
      return this.generate(random, type, thing, field, `${field} ${thing.index} ${argumentText}`);
    }
    const inputs = (INPUTS[coordinate] ?? []).map(({ path, currency }) => {
      if (!(path in supplied)) return this.read(thing, path, currency ? { currency } : {});
      if (supplied[path] === undefined) this.violation(`${coordinate} was not given ${path}`);
      return supplied[path];
    });
    if (!isContextual) return canonical([inputs, args]);
    const inherited = thing.fromContext ?? this.readContext(thing, coordinate);
    return canonical([thing.index, inputs, inherited, args]);
  }

  /** The entity of one of `types` whose key has these values. */
  find(types: string[], key: string[], values: unknown[]): Thing {
    for (const type of types) {
      for (let index = 0; index < ENTITIES_PER_TYPE; index++) {
        const matches = (path: string, at: number) =>
          this.read({ type, index }, path) === values[at];
        if (key.every(matches)) return { type, index };
      }
    }
    return this.violation(`No ${types} has ${key} = ${JSON.stringify(values)}`);
  }

  private read(thing: Thing, path: string, args = {}): unknown {
    return walk(thing, path.split('.'), (parent, field) => this.resolve(parent, field, args));
  }

  private readContext(thing: Thing, coordinate: string): unknown[] {
    let ancestor = thing.parent!;
    while (!CONTEXT_TYPES.includes(ancestor.type)) ancestor = ancestor.parent!;
    return CONTEXT_INPUTS[coordinate].map(({ paths }) => this.read(ancestor, paths[ancestor.type]));
  }

  private keyField({ type, index }: Thing, field: string): unknown {
    if (field === 'id') return this.idsAreGlobal ? `${type}:${index}` : String(index);
    // Each part of a composite key is ambiguous without the other.
    if (field === 'author') return { type: 'User', index: index % 2 };
    if (field === 'ticket') return { type: 'Ticket', index };
    if (field === 'issuer') return { type: 'Company', index: index % 2 };
    if (field === 'serial' || field === 'number') return index >> 1;
    if (field === 'code') return `code ${index % 2}`;
    if (field === 'region') return `region ${index >> 1}`;
    return `"${field}" \\ é${index}`;
  }

  /** Inputs never fail: the uncut schema has no counterpart to a failed hidden fetch. */
  private fails(random: Random, type: GraphQLOutputType, coordinate: string): boolean {
    if (!random.chance(FAILURE_RATES[this.seed % FAILURE_RATES.length]) || this.failures === 'none')
      return false;
    if (INPUT_FIELDS.has(coordinate) || coordinate === 'Query.shop') return false;
    return this.failures === 'any' || !isNonNullType(type);
  }

  private generate(
    random: Random,
    wrapped: GraphQLOutputType,
    parent: Thing,
    field: string,
    text: string,
  ): any {
    const at = `${parent.type}.${field}`;
    const type = isNonNullType(wrapped) ? wrapped.ofType : wrapped;
    if (type === wrapped && random.chance(0.1)) return null;
    if (isListType(type)) {
      return random.times(random.chance(0.1) ? 0 : 2, 3, (index) => {
        const item = this.generate(random, type.ofType, parent, field, `${text} ${index}`);
        return this.fails(random, type.ofType, at) ? new Error(`An item of ${at} failed`) : item;
      });
    }
    if (isEnumType(type)) return random.pick(type.getValues()).name;
    if (isAbstractType(type) || isObjectType(type)) {
      const name = isAbstractType(type) ? random.pick(membersOf(at, type.name)) : type.name;
      const count = name in KEYS ? ENTITIES_PER_TYPE : name === 'Query' ? 1 : 1000;
      return { type: name, index: random.int(0, count - 1), parent };
    }
    if (type.name === 'Int') return random.int(0, 9);
    if (type.name === 'Float') return random.int(0, 40) / 4;
    if (type.name === 'Boolean') return random.chance(0.5);
    return type.name === 'Json' ? { id: 1, __typename: 'User', 'a b': [text, null] } : text;
  }
}

export function membersOf(coordinate: string, abstractName: string): string[] {
  const type = schema.getType(abstractName) as any;
  return MEMBERS[coordinate] ?? schema.getPossibleTypes(type).map(({ name }) => name);
}

/** Follows a path through objects and lists. */
export function walk(value: any, path: string[], step: (parent: any, field: string) => any): any {
  if (value === null || value === undefined || path.length === 0) return value;
  if (Array.isArray(value)) return value.map((item) => walk(item, path, step));
  return walk(step(value, path[0]), path.slice(1), step);
}

/** JSON with sorted keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, item) =>
    item && typeof item === 'object' && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}
