import { didYouMean } from '../../../common/src/index.js';
import {
  isRootType,
  listDepth,
  namedType,
  type CallSegment,
  type FieldModel,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import type { CompositionContext, SubgraphField } from '../context/composition-context.js';
import type { FieldFinder, SubgraphNames } from '../context/subgraph-names.js';
import { addedFields } from '../finish/bind-extensions.js';
import { cacheTagsOf } from '../merge/merge-element.js';
import { extendedTypeName, segmentsOf } from '../names/file-references.js';
import { DiagnosticError } from '../report.js';
import {
  applied,
  fieldKnownAs,
  optionalText,
  type SourceField,
  type TypeExtension,
} from '../source/source-schema.js';
import { pathOf, type PathSegment } from '../templates/delegate-path.js';
import { fitSegment } from '../templates/fit-template.js';
import { fieldsOf, variablesOf } from '../templates/template-fields.js';
import { checkArgumentsUsed, checkInputTypes, checkResult } from './check-delegation.js';

/** A field with `@delegate`, and where it is written. */
export interface AddedField {
  readonly author: SubgraphNames;
  readonly extension: TypeExtension;
  readonly written: SourceField;
}

interface ResolvedPath {
  readonly target: SubgraphNames;
  readonly segments: readonly SubgraphField[];
  readonly call: readonly CallSegment[];
}

/** Gives a field of the supergraph its delegation. Returns whether it can be served. */
export function delegate(
  context: CompositionContext,
  added: AddedField,
  field: FieldModel,
): boolean {
  const { author, extension, written } = added;
  const served = attempt(context, added, ({ target, segments, call: ownCall }) => {
    checkInputTypes(context, field, target, valuesOf(ownCall).flatMap(variablesOf));
    const depth = segments.reduce((sum, { element }) => sum + listDepth(element.type), 0);
    const resultType = target.typeName(namedType(segments.at(-1)!.element.type));
    checkResult(context, field, resultType, depth);

    const parent = context.definitionsByType
      .get(extendedTypeName(context, author, extension)!)
      ?.find(({ subgraph }) => subgraph === author)?.type;
    // `$fields` means the author's own field where it has one, whatever that is called in the end.
    const find: FieldFinder = (type, name) =>
      addedFields(author.schema, type ?? extension.written).find(
        (one) => one.name === name && one !== written,
      ) ??
      (type && fieldKnownAs(type, name));
    const call = ownCall.map((segment) => ({
      ...segment,
      slots: author.slots(parent, segment.slots, find),
    }));
    const requires = valuesOf(call).flatMap(fieldsOf);
    field.delegation = { subgraph: target.name, call, requires, resultType };
    context.delegationPaths.set(field.delegation, { author, written, segments });
    return true;
  });
  return served ?? false;
}

/** Checks the path of a field that is not served, so that its fault does not wait to be exposed. */
export function checkPath(context: CompositionContext, added: AddedField): void {
  attempt(context, added, () => undefined);
}

function attempt<Result>(
  context: CompositionContext,
  added: AddedField,
  use: (path: ResolvedPath) => Result,
): Result | undefined {
  const { author, extension, written } = added;
  const { report, subgraphs, gatewayFiles } = context;
  const location = extension.locate(written);
  const advice = [
    `The @delegate of ${extension.written.name}.${written.name} is not valid`,
    'A path uses the names of the target service itself, as in "ship(id: $arguments:id)".',
  ] as const;
  return report.attempt('INVALID_DELEGATE', location, advice, () => {
    const given = optionalText(applied(written, 'delegate')!, 'schema');
    if (given === undefined && author === gatewayFiles)
      throw new DiagnosticError('It names no schema.', 'Add schema: "name" to it.');
    const path = pathOf(written);
    const target = subgraphs.get(given ?? author.name);
    if (target) return use(resolvePath(context, added, target, path));
    const message = `@delegate names the schema "${given}", which is not there.${didYouMean(given!, subgraphs.keys())}`;
    report.error(
      'DELEGATE_SCHEMA_MISSING',
      location,
      message,
      'Start that service, or mend the name.',
    );
    return undefined;
  });
}

function resolvePath(
  context: CompositionContext,
  { extension, written }: AddedField,
  target: SubgraphNames,
  path: readonly PathSegment[],
): ResolvedPath {
  const segments = segmentsOf(target, extension.written, written);
  let isProvided = false;
  const call = segments.map(({ element }, index) => {
    if ((element.requires && !element.filledArguments) || (element.external && !isProvided)) {
      throw new DiagnosticError(
        `"${target.name}" cannot give "${element.name}" without fields from other subgraphs.`,
        'End the path on the object, and let clients select the field.',
      );
    }
    isProvided ||= element.provides !== undefined;
    const args = path.at(index)?.args;
    const forwards = index === segments.length - 1 && !args?.size;
    const segment = fitSegment(
      target.schema,
      element,
      forwards ? forwardedArguments(written, element) : args!,
      false,
    );
    return index === 0 ? withCacheTags(segment, element) : segment;
  });
  if (isRootType(extension.written.publicName) && valuesOf(call).flatMap(fieldsOf).length > 0)
    throw new Error('A root field has no parent to read $fields from.');
  const used = valuesOf(call)
    .flatMap(variablesOf)
    .flatMap((part) => (part.kind === 'argument' ? [part.name] : []));
  checkArgumentsUsed(context, written, used, extension.locate(written));
  return { target, segments, call };
}

function withCacheTags(segment: CallSegment, field: SourceField): CallSegment {
  const formats = cacheTagsOf(field);
  if (!formats) return segment;
  const defaults = field.args.flatMap(({ name, defaultValue }) =>
    defaultValue === undefined ? [] : [[name, defaultValue] as const],
  );
  return { ...segment, cacheTags: { formats, defaults } };
}

export function valuesOf(call: readonly CallSegment[]): ValueTemplate[] {
  return call.flatMap(({ slots }) => slots.map(({ value }) => value));
}

/** A last segment without arguments takes those of the gateway's field that it declares too. */
function forwardedArguments(field: SourceField, own: SourceField): PathSegment['args'] {
  const args: PathSegment['args'] = new Map();
  for (const { name, defaultValue } of field.args) {
    const taker =
      own.args.find(({ publicName }) => publicName === name) ??
      own.args.find((one) => one.name === name);
    if (!taker) continue;
    const withoutDefault = defaultValue === taker.defaultValue || undefined;
    args.set(taker.name, { kind: 'argument', name, withoutDefault });
  }
  return args;
}
