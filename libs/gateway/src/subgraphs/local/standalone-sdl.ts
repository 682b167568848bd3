import {
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  print,
  specifiedDirectives,
  specifiedScalarTypes,
  visit,
  type DefinitionNode,
} from 'graphql';

/**
 * Makes SDL that extends and refers to other subgraphs' types into SDL that builds alone. The types
 * that it only names become scalars: the gateway has checked their values, so they pass as they are.
 */
export function standaloneSdl(typeDefs: string): string {
  const document = parse(typeDefs);
  const types = new Set(specifiedScalarTypes.map(({ name }) => name));
  const directives = new Set(specifiedDirectives.map(({ name }) => name));
  for (const node of document.definitions) {
    if (isTypeDefinitionNode(node)) types.add(node.name.value);
    if (node.kind === Kind.DIRECTIVE_DEFINITION) directives.add(node.name.value);
  }

  const definitions = document.definitions.map((node) => {
    if (!isTypeExtensionNode(node) || types.has(node.name.value)) return node;
    types.add(node.name.value);
    return { ...node, kind: node.kind.replace('Extension', 'Definition') } as DefinitionNode;
  });

  const remoteTypes = new Set<string>();
  const standalone = visit(
    { ...document, definitions },
    {
      Directive: ({ name }) => (directives.has(name.value) ? undefined : null),
      NamedType: ({ name }) => void (types.has(name.value) || remoteTypes.add(name.value)),
    },
  );
  const scalars = [...remoteTypes].map((name) => `scalar ${name}`);
  return [print(standalone), ...scalars].join('\n');
}
