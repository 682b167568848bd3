import {
  isInterfaceType,
  isObjectType,
  parse,
  visit,
  type ASTNode,
  type ConstDirectiveNode,
  type DocumentNode,
  type GraphQLSchema,
  type NameNode,
  type ScalarTypeDefinitionNode,
} from 'graphql';
import { CostDirectives, type CostDirective } from './cost-directives.js';
import { inputsOf, ownersIn } from './schema-elements.js';

/** The keys of an element's `extensions` under which `@Cost()` and `@ListSize()` leave their arguments. */
export const COST_EXTENSION = 'nestFederationCost';
export const LIST_SIZE_EXTENSION = 'nestFederationListSize';

const GREATEST_INT = 2 ** 31 - 1;
const NAMED_AT_MOST = 10;

type Extensions = Readonly<Record<string, unknown>> | undefined;
type ElementNode = ASTNode & { name: NameNode; directives?: readonly ConstDirectiveNode[] };

/**
 * Writes the costs that code-first decorators gave as `@cost` and `@listSize`. Only the document gets
 * them, since most drivers refuse a directive that is not declared. One written by hand stands.
 */
export function withCodeCosts(
  document: DocumentNode,
  schema: GraphQLSchema,
  warn: (message: string) => void,
): DocumentNode {
  const directives = new CostDirectives(document);
  const notNumbers = new Set<string>();
  const add = (node: ElementNode, name: CostDirective, args: unknown): ElementNode => {
    const localName = args ? directives.nameFor(name, node.directives) : undefined;
    if (!localName) return node;
    const added = directiveNode(localName, args as object);
    return { ...node, directives: [...(node.directives ?? []), added] };
  };
  const weigh = (node: ElementNode, owners: string[], extensions: Extensions): ElementNode => {
    const weight = extensions?.[COST_EXTENSION] ?? extensions?.complexity;
    if (weight === undefined || weight === null) return node;
    if (typeof weight === 'number' && weight >= 0) {
      return add(node, 'cost', { weight: Math.min(Math.ceil(weight), GREATEST_INT) });
    }
    notNumbers.add([...owners, node.name.value].join('.'));
    return node;
  };
  const weighType = (node: ElementNode): ElementNode =>
    weigh(node, [], schema.getType(node.name.value)?.extensions);

  const marked = visit(document, {
    ObjectTypeDefinition: { leave: weighType },
    FieldDefinition: {
      leave(node, _key, _parent, _path, ancestors) {
        const owners = ownersIn(ancestors);
        const type = schema.getType(owners[0]);
        if (!isObjectType(type) && !isInterfaceType(type)) return node;
        const extensions = type.getFields()[node.name.value]?.extensions;
        // Federation allows no `@cost` on an interface's field. Nest gives it to the implementations.
        const weighed = isObjectType(type) ? weigh(node, owners, extensions) : node;
        return add(weighed, 'listSize', extensions?.[LIST_SIZE_EXTENSION]);
      },
    },
    InputValueDefinition: {
      leave(node, _key, _parent, _path, ancestors) {
        const owners = ownersIn(ancestors);
        if (isInterfaceType(schema.getType(owners[0]))) return node;
        const input = inputsOf(schema, owners).find(({ name }) => name === node.name.value);
        return weigh(node, owners, input?.extensions);
      },
    },
  });

  if (notNumbers.size > 0) {
    warn(
      `Only a "complexity" that is a number from 0 can be published as @cost, so gateways ignore that of ${listOf([...notNumbers])}. Use @Cost() and @ListSize().`,
    );
  }
  for (const name of directives.taken) {
    warn(
      `The schema has a @${name} of its own, so the costs given in code are not published as @${name}. Rename that directive.`,
    );
  }
  return { ...marked, definitions: [...marked.definitions, ...directives.missingDefinitions()] };
}

/** The values are numbers, booleans and lists of names, which GraphQL writes as JSON does. */
function directiveNode(name: string, args: object): ConstDirectiveNode {
  const given = Object.entries(args).filter(([, value]) => value !== undefined);
  const text = given.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ');
  const [scalar] = parse(`scalar S @${name}(${text})`).definitions;
  return (scalar as ScalarTypeDefinitionNode).directives?.[0] as ConstDirectiveNode;
}

function listOf(coordinates: readonly string[]): string {
  const rest = coordinates.length - NAMED_AT_MOST;
  return coordinates.slice(0, NAMED_AT_MOST).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
