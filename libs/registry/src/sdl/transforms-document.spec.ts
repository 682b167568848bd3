import { describe, expect, it } from '@jest/globals';
import { parse } from 'graphql';
import { transformsDocument } from './transforms-document.js';

describe('transformsDocument', () => {
  it('is left out when there is nothing to transform', () => {
    expect(transformsDocument({ ignoreRootTypes: false, renameTypes: [] })).toBeUndefined();
  });

  it("writes HotChocolate's directives and ours on one schema extension", () => {
    const document = transformsDocument({
      ignoreRootTypes: true,
      ignoreTypes: ['Dock'],
      ignoreFields: [{ type: 'Ship', name: 'cost' }],
      renameTypes: [{ typeName: 'Ship', newTypeName: 'Vessel' }],
      renameFields: [{ type: 'Ship', name: 'tag', newName: 'label' }],
      renameArguments: [{ type: 'Query', field: 'ship', name: 'id', newName: 'key' }],
    });
    expect(document?.split('\n  ')).toEqual([
      'extend schema',
      '@_removeRootTypes',
      '@_removeType(typeName: "Dock")',
      '@_removeField(typeName: "Ship", fieldName: "cost")',
      '@_renameArgument(typeName: "Query", fieldName: "ship", argumentName: "id", newArgumentName: "key")',
      '@_renameField(typeName: "Ship", fieldName: "tag", newFieldName: "label")',
      '@_renameType(typeName: "Ship", newTypeName: "Vessel")',
    ]);
  });

  it('keeps a name inside its string', () => {
    const name = '") @_removeRootTypes #\n';
    expect(parse(transformsDocument({ ignoreTypes: [name] })!).definitions).toMatchObject([
      { directives: [{ arguments: [{ value: { value: name } }] }] },
    ]);
  });
});
