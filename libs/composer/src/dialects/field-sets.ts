import { didYouMean } from '../../../common/src/index.js';
import {
  isComposite,
  parseFieldSet,
  printArguments,
  type FieldSelection,
  type FieldSet,
} from '../../../supergraph/src/index.js';
import type { SourceField, SourceSchema, SourceType } from '../source/source-schema.js';
import { fitSegment } from '../templates/fit-template.js';
import { parseStitchArguments } from '../templates/stitch-arguments.js';

export interface Selected {
  readonly selection: FieldSelection;
  readonly owner: SourceType;
  readonly field: SourceField;
  /** The fields that lead to it. */
  readonly parents: readonly Selected[];
}

/** Resolves a field set against a subgraph's type. Throws where it does not fit. */
export function resolveFieldSet(
  schema: SourceSchema,
  type: SourceType,
  set: FieldSet,
  parents: readonly Selected[] = [],
): Selected[] {
  return set.flatMap((selection) => {
    if (selection.name === '__typename') return [];
    const condition = selection.on?.at(-1);
    const owner = condition ? schema.types.get(condition) : type;
    if (!owner) throw new Error(`The type "${condition}" is not defined.`);
    const field = owner.fields.get(selection.name);
    if (!field) {
      const hint = didYouMean(selection.name, owner.fields.keys());
      throw new Error(`${owner.name} has no field "${selection.name}".${hint}`);
    }
    checkArguments(schema, selection, field);
    const selected = { selection, owner, field, parents };
    const result = schema.typeOf(field.type);
    if (isComposite(result) !== Boolean(selection.selections)) {
      const need = selection.selections ? 'has no fields to select' : 'needs a selection of fields';
      throw new Error(`${owner.name}.${field.name} ${need}.`);
    }
    const below =
      selection.selections &&
      resolveFieldSet(schema, result!, selection.selections, [...parents, selected]);
    return [selected, ...(below ?? [])];
  });
}

/** The external fields that a selection stands for: on an interface, those of its implementations. */
export function externalsOf(schema: SourceSchema, { owner, field }: Selected): SourceField[] {
  return schema
    .possibleTypes(owner)
    .flatMap((type) => type.fields.get(field.name) ?? [])
    .filter(({ external }) => external);
}

/** They are sent as they are written, so they must be just what fitting them to the field gives. */
function checkArguments(schema: SourceSchema, selection: FieldSelection, field: SourceField): void {
  if (field.args.length === 0 && !selection.arguments) return;
  const written = printArguments(selection.arguments);
  const { constants } = fitSegment(schema, field, parseStitchArguments(written), false);
  if (written !== '' && written !== `(${constants.join(', ')})`) {
    throw new Error(`The arguments of "${field.name}" should read (${constants.join(', ')}).`);
  }
}

export function parseSomeFields(text: string): FieldSet {
  const set = parseFieldSet(text);
  if (set.length === 0) throw new Error('It selects no field.');
  return set;
}

/** Records a key of the type. Every subgraph that knows a key may serve its fields. */
export function addKey(schema: SourceSchema, type: SourceType, key: FieldSet): Selected[] {
  const selected = resolveFieldSet(schema, type, key);
  for (const { field } of selected) field.shareable = field.isInKey = true;
  type.keys.push(key);
  return selected;
}

/**
 * Records the key of a lookup that returns `result`, and tells whether it serves `type`. The key may
 * be one that only other subgraphs have; composing checks that one does.
 */
export function addLookupKey(
  schema: SourceSchema,
  { type, result }: { type: SourceType; result: SourceType },
  key: FieldSet,
): boolean {
  const holdsKey = ({ fields }: SourceType): boolean =>
    key.every(({ name }) => name === '__typename' || fields.has(name));
  if (holdsKey(type)) addKey(schema, type, key);
  else if (schema.possibleTypes(result).some(holdsKey)) return false;
  else type.keys.push(key);
  return true;
}
