import { parseFieldSet, type FieldSet, type ListSize } from '../../../supergraph/src/index.js';
import type { Report, SourceLocation } from '../report.js';
import { asList, type Applied, type SourceElement } from './source-schema.js';

const EXAMPLES = new Map([
  ['cost', '@cost(weight: 5)'],
  ['listSize', '@listSize(assumedSize: 20) or @listSize(slicingArguments: ["first"])'],
]);

/**
 * Reads `@cost` and `@listSize`, which mean the same in every dialect. What cannot be read is only a
 * warning, since other libraries have directives of these names.
 */
export function readCostDirectives(
  element: SourceElement,
  locate: () => SourceLocation,
  report: Report,
): void {
  for (const directive of element.applied) {
    const { name, args } = directive;
    const meant = [...EXAMPLES.keys()].find((one) => one.toLowerCase() === name.toLowerCase());
    if (!meant) continue;
    try {
      if (name !== meant) throw new Error(`Its name is @${meant}.`);
      if (name === 'cost') element.cost = numberOf(args.weight, 'weight');
      else element.listSize = listSizeOf(directive);
    } catch (error) {
      const message = `This @${name} plays no part in the cost of an operation. ${(error as Error).message}`;
      const remedy = `Write it as ${EXAMPLES.get(meant)}.`;
      report.warning('INVALID_COST_DIRECTIVE', locate(), message, remedy);
    }
  }
}

function listSizeOf({ args }: Applied): ListSize {
  const size = (name: string): number | undefined =>
    args[name] == null ? undefined : numberOf(args[name], name);
  const listSize = {
    assumedSize: size('assumedSize'),
    slicingArguments: namesOf(args.slicingArguments, 'slicingArguments'),
    slicingDefault: size('slicingArgumentDefaultValue'),
    sizedFields: namesOf(args.sizedFields, 'sizedFields').map(parseFieldSet).flatMap(pathsOf),
    requireOneSlicingArgument: args.requireOneSlicingArgument !== false,
  };
  const { assumedSize, slicingArguments, sizedFields } = listSize;
  if (assumedSize === undefined && slicingArguments.length + sizedFields.length === 0)
    throw new Error('It gives no size.');
  return listSize;
}

/** IBM's specification, which Hot Chocolate follows, writes a weight as a string. */
function numberOf(value: unknown, argument: string): number {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  if (typeof number === 'number' && Number.isFinite(number)) return number;
  throw new Error(`It needs a number as "${argument}".`);
}

function namesOf(value: unknown, argument: string): string[] {
  const names = asList(value);
  if (names.every((name) => typeof name === 'string')) return names;
  throw new Error(`It needs a list of strings as "${argument}".`);
}

/** `results { page }` is `results.page`. */
function pathsOf(set: FieldSet): string[] {
  return set.flatMap(({ name, selections }) =>
    selections ? pathsOf(selections).map((path) => `${name}.${path}`) : name,
  );
}
