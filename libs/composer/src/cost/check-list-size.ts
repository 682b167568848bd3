import {
  itemType,
  type FieldModel,
  type InputValue,
  type TypeIndex,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { locationInModel, type CompositionContext } from '../context/composition-context.js';

/**
 * Takes out the parts of a `@listSize` that name nothing, each with a warning. Apollo refuses such a
 * schema, but here only an estimate depends on it, and that falls back to the default size.
 */
export function checkListSize(
  context: CompositionContext,
  types: TypeIndex,
  type: TypeModel,
  field: FieldModel,
): void {
  const { assumedSize, slicingArguments, sizedFields } = field.listSize!;
  const holds = (isTrue: boolean, code: string, fault: string, remedy: string): boolean => {
    if (isTrue) return true;
    const message = `The @listSize of ${type.name}.${field.name} ${fault}.`;
    context.report.warning(code, locationInModel(context, type.name, field.name), message, remedy);
    return false;
  };
  const follow = (start: InputValue | undefined, path: readonly string[]): string =>
    path.reduce((at, name) => at && types.find(at.type)?.fields.get(name), start)?.type ?? '';
  const isSlicing = (path: string): boolean => {
    const [name, ...rest] = path.split('.');
    const argument = field.args.find((one) => one.name === name);
    const reference = follow(argument, rest);
    return holds(
      /^(\[|(Int|Float)!?$)/.test(reference) || types.find(reference)?.kind === 'scalar',
      'LIST_SIZE_INVALID_SLICING_ARGUMENT',
      `names the slicing argument "${path}", which is no number or list that the field takes`,
      'Mend the name.',
    );
  };
  const isSized = (path: string): boolean =>
    holds(
      itemType(follow(field, path.split('.'))) !== undefined,
      'LIST_SIZE_INVALID_SIZED_FIELD',
      `names the sized field "${path}", which is no list below it`,
      'Mend the name.',
    );
  const hasList = holds(
    itemType(field.type) !== undefined || sizedFields.length > 0,
    'LIST_SIZE_APPLIED_TO_NON_LIST',
    'has no list to size',
    'Name the lists below it in sizedFields.',
  );
  const isSize = holds(
    (assumedSize ?? 0) >= 0,
    'LIST_SIZE_INVALID_ASSUMED_SIZE',
    'has a negative assumedSize',
    'Give the greatest length that the list can have.',
  );
  field.listSize = hasList
    ? {
        ...field.listSize!,
        assumedSize: isSize ? assumedSize : undefined,
        slicingArguments: slicingArguments.filter(isSlicing),
        sizedFields: sizedFields.filter(isSized),
      }
    : undefined;
}
