import { didYouMean } from '../../../common/src/index.js';
import {
  isBuiltInScalar,
  isComposite,
  listDepth,
  namedType,
  type FieldModel,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { DiagnosticError, type SourceLocation } from '../report.js';
import type { SourceField } from '../source/source-schema.js';

/** Built-in scalars, and the others whose every value they can hold. */
const WIDER_SCALARS: Readonly<Record<string, readonly string[]>> = {
  ID: ['String', 'Int'],
  String: ['ID'],
  Float: ['Int'],
};

export function checkArgumentsUsed(
  context: CompositionContext,
  field: SourceField,
  used: readonly string[],
  location: SourceLocation,
): void {
  const declared = field.args.map(({ name }) => name);
  const unknown = used.find((name) => !declared.includes(name));
  if (unknown) {
    const message = `$arguments:${unknown} is not an argument of the field.${didYouMean(unknown, declared)}`;
    throw new DiagnosticError(message, 'Declare the argument, or mend its name.');
  }
  for (const name of declared.filter((one) => !used.includes(one))) {
    const message = `The argument "${name}" never reaches the service.`;
    context.report.warning(
      'DELEGATE_ARGUMENT_UNUSED',
      location,
      message,
      `Remove it. Or, if clients may choose that value, pass it in the path as $arguments:${name}.`,
    );
  }
}

/** An input object that cannot fit would make the service refuse every call that travels with it. */
export function checkInputTypes(
  { model }: CompositionContext,
  field: FieldModel,
  { schema }: SubgraphNames,
  variables: readonly ValueTemplate[],
): void {
  for (const variable of variables) {
    if (variable.kind !== 'argument' || variable.as === undefined) continue;
    const { type } = field.args.find(({ name }) => name === variable.name)!;
    const given = model.types.get(namedType(type));
    const taken = schema.typeOf(variable.as);
    if (given?.kind === 'scalar' || taken?.kind === 'scalar') continue;
    const known = [...(taken?.fields.values() ?? [])].flatMap((own) => [own.name, own.publicName]);
    const fits =
      (given?.kind === 'input') === (taken?.kind === 'input') &&
      [...(given?.fields.values() ?? [])].every(
        ({ name, hidden }) => hidden || known.includes(name),
      );
    if (fits) continue;
    throw new DiagnosticError(
      `$arguments:${variable.name} is of the type ${type}, which does not fit ${variable.as}.`,
      'Declare the argument with the type that the service takes.',
    );
  }
}

export function checkResult(
  context: CompositionContext,
  field: FieldModel,
  resultName: string,
  depth: number,
): void {
  const name = namedType(field.type);
  const declared = context.model.types.get(name);
  const result = context.model.types.get(resultName);
  // An unknown type is reported by the check of references, or by that of types.
  if (!declared && !isBuiltInScalar(name)) return;
  const holds = isComposite(declared)
    ? result !== undefined &&
      (result.interfaces.includes(name) || declared!.members.includes(resultName))
    : !isComposite(result) &&
      (declared?.kind === 'scalar' ||
        WIDER_SCALARS[name]?.includes(resultName) ||
        ((name === 'String' || name === 'ID') && result !== undefined));
  if (depth === listDepth(field.type) && (name === resultName || holds)) return;
  const actual = `${'['.repeat(depth)}${resultName}${']'.repeat(depth)}`;
  throw new DiagnosticError(
    `The path gives ${actual}, but the field is declared as ${field.type}.`,
    `Declare it as ${actual}.`,
  );
}
