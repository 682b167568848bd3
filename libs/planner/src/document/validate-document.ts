import {
  GraphQLError,
  Kind,
  NoSchemaIntrospectionCustomRule,
  OverlappingFieldsCanBeMergedRule,
  specifiedRules,
  validate,
  ValuesOfCorrectTypeRule,
  type DocumentNode,
  type ValidationRule,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type Source,
} from 'graphql';
import type { Effort } from '../limits.js';
import { OperationError } from '../operation-error.js';
import { checkFieldMerging } from './field-merging.js';
import { isPlainlyValid } from './is-plainly-valid.js';
import type { ParsedDocument } from './parse-document.js';
import { valuesOfCorrectType } from './required-fields.js';

/** graphql-js compares repeated fields in pairs, which takes quadratic time; ours replaces that. */
const RULES = specifiedRules
  .filter((rule) => rule !== OverlappingFieldsCanBeMergedRule)
  // Only graphql 17 has these, and an operation must be valid under both or neither.
  .filter(({ name }) => !/^(Defer)?StreamDirective/.test(name))
  .map((rule) => (rule === ValuesOfCorrectTypeRule ? valuesOfCorrectType : rule));
const RULES_WITHOUT_INTROSPECTION = [...RULES, NoSchemaIntrospectionCustomRule];
const MAX_ERRORS = 20;
/** Each error looks among the schema's names for a near one. */
const MAX_NAMES_COMPARED = 4000;

export function validateDocument(
  schema: GraphQLSchema,
  { document, fragments }: ParsedDocument,
  introspection: boolean,
  effort: Effort,
): void {
  const rules = introspection ? RULES : RULES_WITHOUT_INTROSPECTION;
  const errors = isPlainlyValid(schema, { document, fragments })
    ? []
    : withoutText(document.loc!.source, () => errorsOf(schema, document, rules));
  if (errors.length > 0) throw new OperationError('GRAPHQL_VALIDATION_FAILED', errors);
  for (const node of document.definitions as readonly OperationDefinitionNode[]) {
    if (node.kind !== Kind.OPERATION_DEFINITION) continue;
    const root = schema.getRootType(node.operation);
    if (!root) {
      throw OperationError.of(
        'GRAPHQL_VALIDATION_FAILED',
        `The schema has no ${node.operation} type.`,
        node,
      );
    }
    checkFieldMerging({ schema, fragments, effort }, root, node.selectionSet);
  }
}

function errorsOf(
  schema: GraphQLSchema,
  document: DocumentNode,
  rules: readonly ValidationRule[],
): readonly GraphQLError[] {
  const tables = [
    schema.getTypeMap(),
    schema.getQueryType()?.getFields(),
    schema.getMutationType()?.getFields(),
  ];
  const names = Math.max(...tables.map((table) => Object.keys(table ?? {}).length));
  const maxErrors = Math.min(MAX_ERRORS, Math.ceil(MAX_NAMES_COMPARED / names));
  try {
    return validate(schema, document, rules, { maxErrors });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    // Only the rule on subscriptions throws: it evaluates their directives, without variables.
    const message = 'The root field of a subscription cannot depend on @skip or @include.';
    return [new GraphQLError(message, { nodes: error.nodes })];
  }
}

/** Keeps graphql-js from scanning the text for each node of each error, which takes quadratic time. */
function withoutText<Result>(source: Source, work: () => Result): Result {
  const { body } = source;
  source.body = '';
  try {
    return work();
  } finally {
    source.body = body;
  }
}

export function pickOperation(
  { document }: ParsedDocument,
  name: string | undefined,
): OperationDefinitionNode {
  const operations = document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  const matching = name ? operations.filter((node) => node.name?.value === name) : operations;
  if (matching.length === 1) return matching[0];
  throw OperationError.of(
    'OPERATION_NOT_FOUND',
    name
      ? `Unknown operation named ${JSON.stringify(name.slice(0, 200))}.`
      : 'Must provide operation name if query contains multiple operations.',
  );
}
