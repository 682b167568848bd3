import {
  isNonNull,
  type AncestorRead,
  type FieldSelection,
  type FieldSet,
  type ValueTemplate,
  type VariableArgument,
} from '../../../supergraph/src/index.js';
import { DiagnosticError, type Report } from '../report.js';
import {
  allApplied,
  applied,
  textArgument,
  type SourceField,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { fitVariable } from '../templates/fit-template.js';
import { externalsOf, parseSomeFields, resolveFieldSet } from './field-sets.js';

const CONTEXT_AND_SELECTION = /^[\s,]*\$[\s,]*([_a-z]\w*)([^]*)$/i;

/** Reads Federation's `@fromContext` arguments, as inputs from the objects above. */
export function readContexts(
  schema: SourceSchema,
  usedExternals: Set<SourceField>,
  report: Report,
): void {
  const advice = [
    'A @fromContext is not valid',
    'Write it as @fromContext(field: "$shop { currency }"), where a type has @context(name: "shop").',
  ] as const;
  for (const [type, field] of schema.fields()) {
    const filled = field.args.filter((argument) => applied(argument, 'fromContext'));
    if (filled.length === 0) continue;
    report.attempt('CONTEXT_INVALID_SELECTION', schema.locate(type, field), advice, () => {
      if (type.kind !== 'object' || type.lookups.length === 0)
        throw new DiagnosticError(
          `${type.name} cannot be looked up here.`,
          'Use it on an object type with a resolvable @key.',
        );
      field.filledArguments = filled.map((argument) => fill(schema, argument, usedExternals));
    });
    for (const argument of filled) argument.dropped = true;
    // It counts as a field with inputs, though it needs none of its own object's fields.
    field.requires ??= [];
  }
}

function fill(
  schema: SourceSchema,
  argument: SourceInput,
  usedExternals: Set<SourceField>,
): VariableArgument {
  const text = textArgument(applied(argument, 'fromContext')!, 'field');
  const [, name, selection] = CONTEXT_AND_SELECTION.exec(text) ?? [];
  if (!name) throw new Error('It does not begin with a context, such as $shop.');
  const setters = [...schema.types.values()].filter((type) =>
    allApplied(type, 'context').some(({ args }) => args.name === name),
  );
  if (setters.length === 0) throw new Error(`No type has @context(name: "${name}").`);

  const set = parseSomeFields(selection);
  const ancestors = setters
    .flatMap((setter) => selectionsByType(schema, setter, set))
    .map(([type, selected]): AncestorRead => {
      if (type.root && type !== schema.roots.query)
        throw new Error(`Reading a field of ${type.name} would run it once more.`);
      for (const one of resolveFieldSet(schema, type, [selected])) {
        if (one.field.args.some((own) => applied(own, 'fromContext')))
          throw new Error(`"${one.field.name}" has a @fromContext argument itself.`);
        for (const external of externalsOf(schema, one)) usedExternals.add(external);
      }
      const { value } = fitVariable(schema, argument, templateOf([selected]), false);
      return { on: [type.name], value };
    });
  const whenNull = isNonNull(argument.type) ? 'skip' : undefined;
  const value = { kind: 'scopedContextData', name, ancestors, whenNull } as const;
  return { name: argument.name, type: argument.type, value };
}

/** The one field that is read from each type that sets the context. */
function selectionsByType(
  schema: SourceSchema,
  setter: SourceType,
  set: FieldSet,
): [SourceType, FieldSelection][] {
  const isAlike = setter.kind !== 'union' && set.every(({ on }) => !on);
  return (isAlike ? [setter] : schema.possibleTypes(setter)).map((type) => {
    const covers = (name: string): boolean => {
      const condition = schema.types.get(name);
      if (!condition) throw new Error(`The type "${name}" is not defined.`);
      return schema.possibleTypes(condition).includes(type);
    };
    const applying = set.filter(({ on = [] }) => on.every(covers));
    if (applying.length === 0) throw new Error(`It selects nothing of ${type.name}.`);
    if (new Set(applying.map(({ name }) => name)).size > 1)
      throw new Error(`It selects several fields of ${type.name}.`);
    return [type, { ...applying[0], on: undefined }];
  });
}

function templateOf(set: FieldSet): ValueTemplate {
  if (set.length > 1 && set.some(({ on }) => !on)) throw new Error('It selects several values.');
  const items = set.map(({ selections, ...field }): ValueTemplate =>
    field.name === '__typename'
      ? { kind: 'typename' }
      : { kind: 'field', ...field, select: selections && templateOf(selections) },
  );
  return items.length === 1 ? items[0] : { kind: 'first', items };
}
