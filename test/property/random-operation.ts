import {
  doTypesOverlap,
  getNamedType,
  getNullableType,
  type GraphQLArgument,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLObjectType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
  parse,
  validate,
} from 'graphql';
import type { Random } from '../support/random.js';
import { OVERRIDE_LABELS, schema } from './graph/schema.js';
import type { Failures } from './graph/world.js';

export interface Operation {
  query: string;
  variables: Record<string, unknown>;
  failures: Failures;
  /** The labels of `@override` that are on. */
  labels: string[];
}

/** Names of keys and inputs, names that gateways use privately, and names that objects inherit. */
const ALIASES = `id email isbn code name age price maker label author serial x y _0 _0_id _id _key
  _entities _result _export_id __id __key __0_id typename constructor __proto__ toString`.split(
  /\s+/,
);
const VARIABLES = 'representations id key keys v _0 _v0 _r0 __fields_id constructor'.split(' ');
const STRINGS = ['', 'plain', 'a "quoted" \\ é.b', '$fields:id', '}\n# {'];
const COMPOSITES = Object.values(schema.getTypeMap()).filter(isCompositeType);

const FIELD_NAMES = COMPOSITES.flatMap((type) =>
  isUnionType(type) ? [] : Object.keys(type.getFields()),
);

/** What each response key means at one place in the response, so that few draws are invalid. */
type Scope = Map<
  string,
  { parent: GraphQLCompositeType; call: string; type: string; below: Scope }
>;

/** The same value as GraphQL text and as JSON. */
type Value = { text: string; json: unknown };

/** `favourites` are names of fields to dwell on, beside those that are drawn. */
export function randomOperation(random: Random, favourites: string[] = []): Operation {
  for (;;) {
    const operation = new OperationWriter(random, favourites).write();
    if (isValid(operation.query)) return operation;
  }
}

export function isValid(query: string): boolean {
  return validate(schema, parse(query, { noLocation: true })).length === 0;
}

class OperationWriter {
  private readonly variables: Record<string, unknown> = {};
  private readonly declared = new Map<string, { type: string; definition: string }>();
  private readonly fragments: { name: string; type: GraphQLCompositeType; body: string }[] = [];
  private readonly root: GraphQLObjectType;
  /** Each operation dwells on a few fields, so that they meet each other in many ways. */
  private readonly favourites: Set<string>;
  private readonly defers: boolean;
  private budget: number;
  private labels = 0;

  constructor(
    private readonly random: Random,
    favourites: string[],
  ) {
    const kind = random.chance(0.8)
      ? 'Query'
      : random.pick(['Mutation', 'Mutation', 'Subscription']);
    this.root = schema.getType(kind) as GraphQLObjectType;
    this.defers = kind === 'Query' && random.chance(0.25);
    const drawn = [...new Set(FIELD_NAMES)].filter(() =>
      random.chance(favourites.length ? 0.05 : 0.25),
    );
    this.favourites = new Set([...drawn, ...favourites]);
    this.budget = random.int(5, 60);
  }

  write(): Operation {
    const { root } = this;
    const depth = this.random.int(2, 5);
    const body =
      root.name === 'Subscription'
        ? `{ ${this.field(root, new Map(), depth)} }`
        : this.selectionSet(root, new Map(), depth);
    const definitions = [...this.declared.values()].map(({ definition }) => definition);
    const head = `${root.name.toLowerCase()} ${this.random.pick(['', 'Example'])}`;
    const fragments = this.fragments.map(
      ({ name, type, body }) => `fragment ${name} on ${type} ${body}`,
    );
    return {
      query: [`${head}${list(definitions)} ${body}`, ...fragments].join('\n'),
      variables: this.variables,
      failures: this.random.pick(['none', 'nullable', this.defers ? 'nullable' : 'any', 'any']),
      labels: OVERRIDE_LABELS.filter(() => this.random.chance(0.5)),
    };
  }

  private selectionSet(type: GraphQLCompositeType, scope: Scope, depth: number): string {
    const selections = this.random.times(1, this.budget > 0 ? 4 : 2, () => {
      const fragmentRate = isUnionType(type)
        ? 0.85
        : isObjectType(type) && !this.defers
          ? 0.15
          : 0.35;
      const isFragment = this.budget-- > -10 && this.random.chance(fragmentRate);
      return isFragment ? this.fragment(type, scope, depth) : this.field(type, scope, depth);
    });
    return `{ ${selections.join(' ')} }`;
  }

  private fragment(parent: GraphQLCompositeType, scope: Scope, depth: number): string {
    const { random } = this;
    const fits = (type: GraphQLCompositeType) => doTypesOverlap(schema, parent, type);
    const directives = this.conditions() + this.defer();
    const reusable = this.fragments.filter(({ type }) => fits(type));
    if (reusable.length > 0 && random.chance(0.2))
      return `...${random.pick(reusable).name}${directives}`;
    if (random.chance(0.1)) return `...${directives} ${this.selectionSet(parent, scope, depth)}`;

    const type = random.pick(COMPOSITES.filter(fits));
    const body = this.selectionSet(type, scope, depth);
    if (random.chance(0.65)) return `... on ${type}${directives} ${body}`;
    const name = `F${this.fragments.length}`;
    this.fragments.push({ name, type, body });
    return `...${name}${directives}`;
  }

  private field(parent: GraphQLCompositeType, scope: Scope, depth: number): string {
    const { random } = this;
    if (isUnionType(parent) || (parent.name !== 'Subscription' && random.chance(0.06))) {
      return `${random.pick(['', '', 'kind: '])}__typename${this.conditions()}`;
    }
    const fields = Object.values(parent.getFields());
    const leadsOn = (field: GraphQLField<unknown, unknown>) =>
      isCompositeType(getNamedType(field.type));
    const wantsLeaf = depth === 0 || this.budget <= 0;
    const wantsObject = !wantsLeaf && fields.some(leadsOn) && random.chance(0.3);
    const choices = fields.filter((field) => (leadsOn(field) ? !wantsLeaf : !wantsObject));

    const [usedKey, used] = random.pick([...scope]) ?? [];
    const repeated = choices.find(({ name }) => name === used?.call.split('(')[0]);
    const repeats = repeated !== undefined && random.chance(0.3);
    const liked = choices.filter(({ name }) => this.favourites.has(name));
    const field = repeats
      ? repeated
      : random.pick(liked.length && random.chance(0.8) ? liked : choices);
    const call = repeats ? used!.call : field.name + list(this.arguments(field.args));
    let key = repeats ? usedKey! : random.chance(0.25) ? random.pick(ALIASES) : field.name;

    const type = String(field.type);
    const other = scope.get(key);
    const isApart = other && other.parent !== parent && [other.parent, parent].every(isObjectType);
    if (other && (other.type !== type || (other.call !== call && !isApart))) key += scope.size;
    if (!scope.has(key)) scope.set(key, { parent, call, type, below: new Map() });

    const named = getNamedType(field.type);
    const conditions = parent.name === 'Subscription' ? '' : this.conditions();
    const head = `${key === field.name ? '' : `${key}: `}${call}${conditions}`;
    if (!isCompositeType(named)) return head;
    return `${head} ${this.selectionSet(named, scope.get(key)!.below, depth - 1)}`;
  }

  private conditions(): string {
    return ['skip', 'include']
      .filter(() => this.random.chance(0.06))
      .map((name) => ` @${name}(if: ${this.condition()})`)
      .join('');
  }

  private condition(): string {
    const { type } = schema.getDirective('skip')!.args[0];
    return this.random.chance(0.7) ? this.variable(type) : String(this.random.chance(0.5));
  }

  private defer(): string {
    if (!this.defers || this.random.chance(0.4)) return '';
    const args = [];
    if (this.random.chance(0.3)) args.push(`label: "part ${this.labels++}"`);
    if (this.random.chance(0.15)) args.push(`if: ${this.condition()}`);
    return ` @defer${list(args)}`;
  }

  private arguments(args: readonly GraphQLArgument[]): string[] {
    return args
      .filter((arg) => (isNonNullType(arg.type) && !arg.defaultValue) || this.random.chance(0.5))
      .map(({ name, type }) => `${name}: ${this.value(type, true).text}`);
  }

  private variable(type: GraphQLInputType): string {
    const { random } = this;
    const same = [...this.declared].filter(([, declared]) => declared.type === String(type));
    if (same.length > 0 && random.chance(0.4)) return `$${random.pick(same)[0]}`;

    let name = random.pick(VARIABLES);
    if (this.declared.has(name)) name += `_${this.declared.size}`;
    const hasDefault = random.chance(0.4);
    const fallback = hasDefault ? ` = ${this.value(type, false).text}` : '';
    if ((isNonNullType(type) && !hasDefault) || random.chance(0.6)) {
      this.variables[name] = this.value(type, false).json;
    }
    this.declared.set(name, { type: String(type), definition: `$${name}: ${type}${fallback}` });
    return `$${name}`;
  }

  private value(wrapped: GraphQLInputType, mayVary: boolean): Value {
    const { random } = this;
    const scalar = (json: unknown): Value => ({ text: JSON.stringify(json), json });
    if (mayVary && random.chance(0.35)) return { text: this.variable(wrapped), json: undefined };
    const type = getNullableType(wrapped);
    if (type === wrapped && random.chance(0.1)) return scalar(null);

    if (isListType(type)) {
      // A single item stands for a list of one.
      if (random.chance(0.15)) return this.value(type.ofType, false);
      const items = random.times(0, 2, () => this.value(type.ofType, mayVary));
      return { text: `[${items.map(({ text }) => text)}]`, json: items.map(({ json }) => json) };
    }
    if (isInputObjectType(type)) {
      const fields = Object.values(type.getFields())
        .filter(() => random.chance(0.35))
        .map(({ name, type }) => ({ name, ...this.value(type, mayVary) }));
      return {
        text: `{ ${fields.map(({ name, text }) => `${name}: ${text}`).join(', ')} }`,
        json: Object.fromEntries(fields.map(({ name, json }) => [name, json])),
      };
    }
    if (isEnumType(type)) {
      const { name } = random.pick(type.getValues());
      return { text: name, json: name };
    }
    if (type.name === 'Json') {
      return { text: '{ text: "a", min: [1.5, null] }', json: { text: 'a', '01': { 'a b': 1 } } };
    }
    if (type.name === 'Boolean') return scalar(random.chance(0.5));
    const isNumber = type.name === 'Int' || (type.name === 'ID' && random.chance(0.5));
    return scalar(isNumber ? random.int(0, 5) : random.pick(STRINGS));
  }
}

function list(items: string[]): string {
  return items.length > 0 ? `(${items.join(', ')})` : '';
}
