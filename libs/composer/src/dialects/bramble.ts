import { isComposite, listDepth } from '../../../supergraph/src/index.js';
import { DiagnosticError, type Report } from '../report.js';
import {
  applied,
  asList,
  type Applied,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { fitSegment } from '../templates/fit-template.js';
import { addKey } from './field-sets.js';

/** `@boundary` and `@getter` lookups, the older Node form, and `@namespace`. */
export function readBramble(schema: SourceSchema, idField: string, report: Report): void {
  const query = schema.roots.query;
  const remedy = `A boundary type has "${idField}: ID!", and its lookup takes one id or a list of ids.`;
  const attempt = (type: SourceType, field: SourceField | undefined, read: () => void): void =>
    report.attempt(
      'INVALID_BOUNDARY',
      schema.locate(type, field),
      ['This boundary is not valid', remedy],
      read,
    );

  const boundaries = [...schema.types.values()].filter((type) => applied(type, 'boundary'));
  for (const type of boundaries)
    attempt(type, undefined, () => addKey(schema, type, [{ name: idField }]));
  for (const type of schema.types.values())
    type.namespace = applied(type, 'namespace') !== undefined;

  for (const field of query?.fields.values() ?? []) {
    const directive = applied(field, 'boundary') ?? applied(field, 'getter');
    if (!directive) continue;
    field.dropped = directive.args.public !== true;
    attempt(query!, field, () =>
      addLookup(schema, field, servedTypes(schema, field, directive), idField),
    );
  }

  const node = query?.fields.get('node');
  const nodeType = schema.types.get('Node');
  if (nodeType?.kind !== 'interface' || nodeType.fields.size !== 1) return;
  if (node && (applied(node, 'boundary') ?? applied(node, 'getter'))?.args.public === true) return;
  nodeType.dropped = true;
  if (node?.type !== 'Node') return;
  node.dropped = true;
  const unserved = boundaries.filter(
    (type) => type.lookups.length === 0 && type.interfaces.includes('Node'),
  );
  attempt(query!, node, () => addLookup(schema, node, unserved, idField));
}

function servedTypes(schema: SourceSchema, field: SourceField, directive: Applied): SourceType[] {
  const result = schema.typeOf(field.type);
  if (!isComposite(result)) throw new Error('The field returns no object.');
  const possible = schema.possibleTypes(result!);
  if (directive.args.types == null) return possible;
  return asList(directive.args.types).map((name) => {
    const type = possible.find((one) => one.name === name);
    if (type) return type;
    throw new DiagnosticError(
      `${JSON.stringify(name)} is not a possible type of ${result!.name}.`,
      'Mend "types".',
    );
  });
}

function addLookup(
  schema: SourceSchema,
  field: SourceField,
  types: readonly SourceType[],
  idField: string,
): void {
  if (field.args.length !== 1) throw new Error('A lookup has exactly one argument.');
  const [argument] = field.args;
  const depth = listDepth(field.type);
  if (depth > 1 || depth !== listDepth(argument.type)) {
    throw new Error('It must take one id and return one object, or take a list and return a list.');
  }
  const many = depth === 1;
  const key = [{ name: idField }];
  const call = [
    fitSegment(schema, field, new Map([[argument.name, { kind: 'field', name: idField }]]), many),
  ];
  for (const type of types) {
    addKey(schema, type, key);
    // Where a type has both forms, the first listed is used, and that should be the batched one.
    type.lookups[many ? 'unshift' : 'push']({
      subgraph: schema.name,
      key,
      call,
      many,
      joinBy: many ? idField : undefined,
    });
  }
}
