interface FieldReference {
  readonly type: string;
  readonly name: string;
}

/** Types, fields and arguments go by the names they have in the service. */
interface Transforms {
  readonly ignoreRootTypes?: boolean;
  readonly ignoreTypes?: readonly string[];
  readonly ignoreFields?: readonly FieldReference[];
  readonly renameTypes?: readonly { readonly typeName: string; readonly newTypeName: string }[];
  readonly renameFields?: readonly (FieldReference & { readonly newName: string })[];
  readonly renameArguments?: readonly {
    readonly type: string;
    readonly field: string;
    readonly name: string;
    readonly newName: string;
  }[];
}

/** The extension document that carries a service's removals and renames, if it has any. */
export function transformsDocument(transforms: Transforms): string | undefined {
  const {
    ignoreRootTypes = false,
    ignoreTypes = [],
    ignoreFields = [],
    renameTypes = [],
    renameFields = [],
    renameArguments = [],
  } = transforms;
  const directives = [
    ...(ignoreRootTypes ? ['@_removeRootTypes'] : []),
    ...ignoreTypes.map((typeName) => directive('_removeType', { typeName })),
    ...ignoreFields.map(({ type, name }) =>
      directive('_removeField', { typeName: type, fieldName: name }),
    ),
    ...renameArguments.map(({ type, field, name, newName }) =>
      directive('_renameArgument', {
        typeName: type,
        fieldName: field,
        argumentName: name,
        newArgumentName: newName,
      }),
    ),
    ...renameFields.map(({ type, name, newName }) =>
      directive('_renameField', { typeName: type, fieldName: name, newFieldName: newName }),
    ),
    ...renameTypes.map(({ typeName, newTypeName }) =>
      directive('_renameType', { typeName, newTypeName }),
    ),
  ];
  return directives.length > 0 ? ['extend schema', ...directives].join('\n  ') : undefined;
}

function directive(name: string, values: Record<string, string>): string {
  const list = Object.entries(values).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  return `@${name}(${list.join(', ')})`;
}
