import {
  getNamedType,
  getNullableType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isObjectType,
  isUnionType,
  Kind,
  parse,
  visit,
  type ConstDirectiveNode,
  type DocumentNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type ObjectTypeDefinitionNode,
  type ObjectTypeExtensionNode,
} from 'graphql';
import { didYouMean } from '../../../common/src/index.js';
import { SettingsError } from '../../../config/src/index.js';
import type { DeclaredLookup } from './find-lookups.js';
import { isSingleValue, keyTemplate, parseKey, type KeyFields } from './lookup-key.js';

type QueryField = GraphQLField<unknown, unknown>;
type ObjectNode = ObjectTypeDefinitionNode | ObjectTypeExtensionNode;

/**
 * Marks each `@Lookup()` with `@stitch` in the SDL to publish. The service's own schema never has
 * the directive, since most drivers refuse one that is not declared.
 */
export function withLookupDirectives(
  document: DocumentNode,
  schema: GraphQLSchema,
  lookups: readonly DeclaredLookup[],
): DocumentNode {
  const query = schema.getQueryType();
  const fields = query?.getFields() ?? {};
  // A lookup with no field is in a module that GraphQLModule's `include` leaves out.
  const served = lookups.filter(({ name }) => name in fields);
  const problems = served.flatMap((lookup) => {
    const error = lookupError(fields[lookup.name], parseKey(lookup.key));
    return error ? [`${lookup.place}: ${error}`] : [];
  });
  if (problems.length > 0) throw new SettingsError(problems);

  const mark = (type: ObjectNode): ObjectNode | false =>
    type.name.value === query?.name && {
      ...type,
      fields: type.fields?.map((field) => {
        const lookup = served.find(({ name }) => name === field.name.value);
        if (!lookup) return field;
        const added = directivesFor(lookup, fields[lookup.name]);
        const kept = field.directives?.filter(
          ({ name }) => lookup.public || name.value !== 'inaccessible',
        );
        return { ...field, directives: [...(kept ?? []), ...added] };
      }),
    };
  return visit(document, {
    [Kind.OBJECT_TYPE_DEFINITION]: mark,
    [Kind.OBJECT_TYPE_EXTENSION]: mark,
  });
}

function directivesFor(lookup: DeclaredLookup, field: QueryField): readonly ConstDirectiveNode[] {
  const template = `${field.args[0].name}: ${keyTemplate(parseKey(lookup.key))}`;
  const stitch = `@stitch(key: ${JSON.stringify(lookup.key)}, arguments: "${template}")`;
  const { definitions } = parse(`type T ${stitch} ${lookup.public ? '' : '@inaccessible'}`);
  return (definitions[0] as ObjectNode).directives ?? [];
}

function lookupError(field: QueryField, key: KeyFields): string | undefined {
  const entity = getNamedType(field.type);
  const result = getNullableType(field.type);
  if (!isListType(result) || result.ofType !== entity) {
    return `a lookup returns a list that may hold null. Declare ${field.name} as [${entity.name}]!.`;
  }
  if (field.args.length !== 1 || !isListType(getNullableType(field.args[0].type))) {
    return `a lookup takes one argument, the list of keys. Use @Keys(), and schema first declare ${field.name}(keys: [ID!]!).`;
  }
  const keyType = getNamedType(field.args[0].type);
  if (isSingleValue(key) === isInputObjectType(keyType)) {
    return isSingleValue(key)
      ? `a key of one field arrives as its value, not as ${keyType.name}. Use a scalar: @Keys(() => ID).`
      : `a key of several fields arrives as an object. Name an input type that has them: @Keys(() => ${entity.name}Key).`;
  }
  const owners = isUnionType(entity) ? [...entity.getTypes()] : [entity];
  return [...owners, ...(isSingleValue(key) ? [] : [keyType])]
    .map((type) => missingKeyField(type, key))
    .find(Boolean);
}

function missingKeyField(type: GraphQLNamedType, key: KeyFields): string | undefined {
  const hasFields = isObjectType(type) || isInterfaceType(type) || isInputObjectType(type);
  const fields = hasFields ? type.getFields() : {};
  for (const { name, fields: inner } of key) {
    if (!Object.hasOwn(fields, name)) {
      return `the key field "${name}" is not in ${type.name}.${didYouMean(name, Object.keys(fields))} Name the key with @Lookup's "key" option.`;
    }
    const error = inner && missingKeyField(getNamedType(fields[name].type), inner);
    if (error) return error;
  }
  return undefined;
}
