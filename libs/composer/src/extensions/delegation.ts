import {
  isRootType,
  listDepth,
  namedType,
  withNamedType,
  type CallSegment,
  type FieldModel,
  type InputValue,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import type { Draft } from '../merge/draft.js';
import type { Member } from '../merge/member.js';
import { allRules } from '../merge/merge-element.js';
import { Problem, type Spot } from '../report.js';
import {
  applied,
  fieldKnownAs,
  optionalText,
  type Operation,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { commonProfiles } from '../source/read-marks.js';
import { didYouMean } from '../suggest.js';
import { parseDelegatePath, type PathSegment } from '../templates/delegate-path.js';
import { fitSegment } from '../templates/fit-template.js';
import { fieldsOf, variablesOf } from '../templates/template-fields.js';
import { checkArgumentsUsed, checkInputTypes, checkResult } from './check-delegation.js';

export interface DelegatedField {
  readonly field: FieldModel;
  readonly ownField: SourceField;
  readonly type: TypeModel;
  readonly publisher: Member | undefined;
  readonly spot: Spot;
}

/** Resolves `@delegate` against its target. Returns the field, unless it cannot be served. */
export function delegate(draft: Draft, delegated: DelegatedField): FieldModel | undefined {
  const { field, ownField, type, publisher, spot } = delegated;
  const advice = [
    `The @delegate of ${type.name}.${field.name} is not valid`,
    'A path uses the names of the target service itself, as in "ship(id: $arguments:id)".',
  ] as const;
  return draft.report.attempt('INVALID_DELEGATE', spot, advice, () => {
    const directive = applied(ownField, 'delegate')!;
    const schemaName = optionalText(directive, 'schema') ?? publisher?.name;
    if (schemaName === undefined)
      throw new Problem('It names no schema.', 'Add schema: "name" to it.');
    const path = parseDelegatePath(optionalText(directive, 'path') ?? '');
    const target = draft.members.get(schemaName);
    if (!target) {
      const message = `@delegate names the schema "${schemaName}", which is not there.${didYouMean(schemaName, draft.members.keys())}`;
      draft.report.error(
        'DELEGATE_SCHEMA_MISSING',
        spot,
        message,
        'Start that service, or mend the name.',
      );
      return undefined;
    }
    resolvePath(draft, delegated, target, path);
    return field;
  });
}

function resolvePath(
  draft: Draft,
  { field, type, spot }: DelegatedField,
  target: Member,
  path: PathSegment[],
): void {
  const operation = (isRootType(type.name) ? type.name.toLowerCase() : 'query') as Operation;
  let parent = target.schema.roots[operation];
  if (!parent) throw new Error(`"${target.name}" has no ${operation} type.`);
  const passesThrough = path.length === 0;
  if (passesThrough) {
    path.push({ field: fieldKnownAs(parent, field.name)?.name ?? field.name, args: new Map() });
  }
  const call: CallSegment[] = [];
  let depth = 0;
  let result = '';
  let isProvided = false;
  for (const segment of path) {
    const own: SourceField | undefined = parent?.fields.get(segment.field);
    if (!own) {
      const hint = didYouMean(segment.field, parent?.fields.keys() ?? []);
      throw new Error(
        `${parent?.name ?? result} in "${target.name}" has no field "${segment.field}".${hint}`,
      );
    }
    const args =
      segment === path.at(-1) && segment.args.size === 0
        ? forwardedArguments(field, own)
        : segment.args;
    if ((own.requires && !own.filledArguments) || (own.external && !isProvided)) {
      throw new Problem(
        `"${target.name}" cannot give "${own.name}" without fields from other subgraphs.`,
        'End the path on the object, and let clients select the field.',
      );
    }
    isProvided ||= own.provides !== undefined;
    call.push(fitSegment(target.schema, own, args, false));
    // A service that wrote an access rule counts on the gateway, by whatever path the field is reached.
    field.access = allRules([field.access, ...rulesOf(target.schema, parent!, own)]);
    const isEntry = isRootType(type.name) && path.length === 1 && own.publicName === field.name;
    if (passesThrough || isEntry) inheritProfiles(field, own);
    depth += listDepth(own.type);
    result = namedType(own.type);
    parent = target.schema.types.get(result);
  }
  const values = call.flatMap(({ slots }) => slots.map(({ value }) => value));
  const requires = values.flatMap(fieldsOf);
  if (requires.length > 0 && isRootType(type.name))
    throw new Error('A root field has no parent to read $fields from.');
  const variables = values.flatMap(variablesOf);
  const used = variables.flatMap((part) => (part.kind === 'argument' ? [part.name] : []));
  checkArgumentsUsed(draft, field, used, spot);
  for (const input of [field, ...field.args]) followPrefix(input, target);
  checkInputTypes(draft, field, target, variables);
  checkResult(draft, field, target.typeName(result), depth);
  field.delegation = { subgraph: target.name, call, requires, resultType: target.typeName(result) };
}

/** The rules on a field, on what it returns, and on the same field of related types. */
function rulesOf(
  schema: SourceSchema,
  parent: SourceType,
  field: SourceField,
): SourceElement['access'][] {
  const owners = [parent, ...schema.possibleTypes(parent)].flatMap((owner) => [
    owner,
    ...owner.interfaces.flatMap((name) => schema.types.get(name) ?? []),
  ]);
  return [
    schema.typeOf(field.type)?.access,
    ...owners.flatMap(({ access, fields }) => [access, fields.get(field.name)?.access]),
  ];
}

/** A whitelist entry is the field itself, so it is no more visible than that. */
function inheritProfiles(field: FieldModel, own: SourceField): void {
  field.profiles = commonProfiles(field.profiles, own.profiles);
  for (const argument of field.args) {
    const taker = own.args.find(({ publicName }) => publicName === argument.name);
    argument.profiles = commonProfiles(argument.profiles, taker?.profiles);
  }
}

/** A last segment without arguments takes those of the gateway's field that it declares too. */
function forwardedArguments(field: FieldModel, own: SourceField): PathSegment['args'] {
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

/** A file that names its target's type still means that type after it lost the name to another. */
function followPrefix(input: InputValue, target: Member): void {
  for (const [type, name] of target.prefixedNames) {
    if (type.publicName === namedType(input.type)) input.type = withNamedType(input.type, name);
  }
}
