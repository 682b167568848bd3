import { Kind, parse, type OperationDefinitionNode, type SelectionSetNode } from 'graphql';

/** The fields that identify an object; an object-valued field has fields of its own. */
export type KeyFields = readonly { readonly name: string; readonly fields?: KeyFields }[];

export function parseKey(key: string): KeyFields {
  try {
    const [operation] = parse(`{${key}\n}`).definitions as OperationDefinitionNode[];
    return fieldsOf(operation.selectionSet);
  } catch (cause) {
    throw new Error(
      `@Lookup(): ${JSON.stringify(key)} is not a key. List plain fields, such as "id" or "sku maker { id }".`,
      { cause },
    );
  }
}

function fieldsOf({ selections }: SelectionSetNode): KeyFields {
  return selections.map((field) => {
    if (field.kind !== Kind.FIELD || field.alias || field.arguments?.length) {
      throw new Error('A key has no fragments, aliases or arguments.');
    }
    return { name: field.name.value, fields: field.selectionSet && fieldsOf(field.selectionSet) };
  });
}

/** A key of one plain field travels as its value; any other as an object of the key's shape. */
export function isSingleValue(key: KeyFields): boolean {
  return key.length === 1 && !key[0].fields;
}

/** One item of the lookup's argument, as `@stitch(arguments:)` describes it. */
export function keyTemplate(key: KeyFields): string {
  const objectTemplate = (fields: KeyFields, parent: string): string => {
    const members = fields.map(({ name, fields: inner }) => {
      const path = `${parent}.${name}`;
      return `${name}: ${inner ? objectTemplate(inner, path) : path}`;
    });
    return `{ ${members.join(', ')} }`;
  };
  return isSingleValue(key) ? `$.${key[0].name}` : objectTemplate(key, '$');
}

/** Equal for objects with equal keys; undefined if the object lacks a part of the key. */
export function identityOf(object: unknown, key: KeyFields): string | undefined {
  const parts = key.map(({ name, fields }) => {
    const value = (object as Record<string, unknown> | null | undefined)?.[name];
    if (value === undefined || value === null) return value;
    return fields ? identityOf(value, fields) : textOf(value);
  });
  return parts.includes(undefined) ? undefined : JSON.stringify(parts);
}

/** As text, since an `ID` arrives as "7" where the row holds 7, or a database's own id object. */
function textOf(value: NonNullable<unknown>): string {
  if (typeof value !== 'object') return (value as string | number).toString();
  const json: unknown = JSON.parse(JSON.stringify(value));
  return typeof json === 'string' ? json : JSON.stringify(json);
}
