import {
  DirectiveLocation,
  GraphQLBoolean,
  GraphQLDirective,
  GraphQLEnumType,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLScalarType,
  GraphQLSchema,
  GraphQLString,
  GraphQLUnionType,
  parseConstValue,
  specifiedDirectives,
  specifiedScalarTypes,
  valueFromAST,
  type GraphQLFieldConfigMap,
  type GraphQLInputFieldConfigMap,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLNullableType,
  type GraphQLOutputType,
  type GraphQLType,
} from 'graphql';
import { getOrCreate } from './collections.js';
import { customScalar } from './custom-scalar.js';
import type { VisibleElements } from './visible-elements.js';
import {
  ROOT_TYPES,
  type Element,
  type InputValue,
  type SupergraphModel,
  type TypeModel,
} from './model.js';
import { isNonNull, itemType, nullable } from './type-reference.js';
import type { Work } from './work.js';

/** Builds the graphql-js schema that operations are validated against, and that clients see. */
export function* buildPublicSchema(
  model: SupergraphModel,
  visible: VisibleElements,
): Work<GraphQLSchema> {
  const builder = new TypeBuilder(visible);
  const types: GraphQLNamedType[] = [];
  for (const type of model.types.values()) {
    if (visible.showsType(type)) types.push(builder.add(type));
    yield;
  }
  for (const type of types) {
    if ('getFields' in type) type.getFields();
    yield;
  }
  builder.fillDefaults();
  const directives = [...model.directives.values()]
    .filter((directive) => visible.shows(directive))
    .map(
      ({ name, description, locations, repeatable, args }) =>
        new GraphQLDirective({
          name,
          description,
          locations: locations as DirectiveLocation[],
          isRepeatable: repeatable,
          args: builder.inputs(args),
        }),
    );
  const root = (name: string): GraphQLObjectType | undefined =>
    builder.find(name) as GraphQLObjectType | undefined;
  return new GraphQLSchema({
    description: model.description,
    query: root(ROOT_TYPES.query),
    mutation: root(ROOT_TYPES.mutation),
    subscription: root(ROOT_TYPES.subscription),
    types,
    directives: [...specifiedDirectives, deferDirective(), streamDirective(), ...directives],
    // The composer has checked it, in pieces small enough not to stall a running gateway.
    assumeValid: true,
  });
}

function deferDirective(): GraphQLDirective {
  return new GraphQLDirective({
    name: 'defer',
    description: 'Lets the rest of the response be sent without waiting for this fragment.',
    locations: [DirectiveLocation.FRAGMENT_SPREAD, DirectiveLocation.INLINE_FRAGMENT],
    args: {
      if: { type: new GraphQLNonNull(GraphQLBoolean), defaultValue: true },
      label: { type: GraphQLString },
    },
  });
}

function streamDirective(): GraphQLDirective {
  return new GraphQLDirective({
    name: 'stream',
    description: 'Lets a list be sent in parts. This server sends it whole.',
    locations: [DirectiveLocation.FIELD],
    args: {
      initialCount: { type: new GraphQLNonNull(GraphQLInt), defaultValue: 0 },
      if: { type: new GraphQLNonNull(GraphQLBoolean), defaultValue: true },
      label: { type: GraphQLString },
    },
  });
}

class TypeBuilder {
  private readonly typesByReference = new Map<string, GraphQLType>(
    specifiedScalarTypes.map((type) => [type.name, type]),
  );
  private readonly inputObjects = new Map<GraphQLInputObjectType, TypeModel>();

  constructor(private readonly visible: VisibleElements) {}

  add(type: TypeModel): GraphQLNamedType {
    const built = this.build(type);
    this.typesByReference.set(type.name, built);
    return built;
  }

  find(name: string): GraphQLType | undefined {
    return this.typesByReference.get(name);
  }

  inputs(inputs: Iterable<InputValue>, withDefaults = true): GraphQLInputFieldConfigMap {
    return this.configMap(inputs, (input) => {
      const type = this.resolve(input.type) as GraphQLInputType;
      const { description, deprecation: deprecationReason } = input;
      const defaultValue = withDefaults ? defaultOf(input, type) : undefined;
      return { type, description, deprecationReason, defaultValue };
    });
  }

  /** The default of an input field may be a value of its own type, so it is read once all exist. */
  fillDefaults(): void {
    for (const [built, type] of this.inputObjects) {
      for (const field of Object.values(built.getFields())) {
        field.defaultValue = defaultOf(type.fields.get(field.name)!, field.type);
      }
    }
  }

  private build(type: TypeModel): GraphQLNamedType {
    const { name, description } = type;
    switch (type.kind) {
      case 'scalar':
        return new GraphQLScalarType({
          name,
          description,
          specifiedByURL: type.specifiedBy,
          ...customScalar,
        });
      case 'enum': {
        const values = this.configMap(type.values, (value) => ({
          description: value.description,
          deprecationReason: value.deprecation,
        }));
        return new GraphQLEnumType({ name, description, values });
      }
      case 'union':
        return new GraphQLUnionType({
          name,
          description,
          types: () => this.present<GraphQLObjectType>(type.members),
        });
      case 'input': {
        const fields = (): GraphQLInputFieldConfigMap => this.inputs(type.fields.values(), false);
        const built = new GraphQLInputObjectType({
          name,
          description,
          fields,
          isOneOf: type.oneOf,
        });
        this.inputObjects.set(built, type);
        return built;
      }
      default: {
        const config = {
          name,
          description,
          interfaces: () => this.present<GraphQLInterfaceType>(type.interfaces),
          fields: () => this.fields(type),
        };
        return type.kind === 'object'
          ? new GraphQLObjectType(config)
          : new GraphQLInterfaceType(config);
      }
    }
  }

  private fields(type: TypeModel): GraphQLFieldConfigMap<unknown, unknown> {
    return this.configMap(type.fields.values(), (field) => ({
      type: this.resolve(field.type) as GraphQLOutputType,
      args: field.args.length > 0 ? this.inputs(field.args) : undefined,
      description: field.description,
      deprecationReason: field.deprecation,
    }));
  }

  private configMap<Item extends Element, Config>(
    items: Iterable<Item>,
    configOf: (item: Item) => Config,
  ): Record<string, Config> {
    const configs = Object.create(null) as Record<string, Config>;
    for (const item of items) if (this.visible.shows(item)) configs[item.name] = configOf(item);
    return configs;
  }

  private present<Type>(names: readonly string[]): Type[] {
    return names.flatMap((name) => (this.find(name) as Type | undefined) ?? []);
  }

  private resolve(reference: string): GraphQLType {
    return getOrCreate(this.typesByReference, reference, () =>
      isNonNull(reference)
        ? new GraphQLNonNull(this.resolve(nullable(reference)) as GraphQLNullableType)
        : new GraphQLList(this.resolve(itemType(reference)!)),
    );
  }
}

/** A default that names something hidden does not read as its type, and so is not shown. */
function defaultOf(input: InputValue, type: GraphQLInputType): unknown {
  return input.defaultValue === undefined
    ? undefined
    : valueFromAST(parseConstValue(input.defaultValue, { noLocation: true }), type);
}
