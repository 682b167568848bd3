import { didYouMean } from '../../../common/src/index.js';
import {
  emptyType,
  isRootType,
  unique,
  type FieldModel,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import { authorsOf, type CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { spreadInterfaceFields } from '../merge/complete-interfaces.js';
import {
  extendedTypeName,
  resolveReference,
  targetOf,
  typesKnownAs,
} from '../names/file-references.js';
import { isRestricted, restrict } from '../source/access-directives.js';
import { checkReferences } from '../source/check-references.js';
import {
  applied,
  type SourceElement,
  type SourceField,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { annotate } from './annotate.js';
import { checkPath, delegate } from './delegation.js';
import { addScopes, elementOf, fieldOf } from './file-elements.js';

/**
 * Adds what extension files define to the merged types: the services' in order of precedence, then
 * the gateway's own. Annotations come last, as they may name what any file added.
 */
export function* applyExtensions(context: CompositionContext): Work {
  const all = authorsOf(context).flatMap((author) =>
    author.schema.extensions.map((extension) => ({ author, extension })),
  );
  const { types } = context.model;
  for (const { written } of all.map(({ extension }) => extension)) {
    if (written.root && !types.has(written.publicName))
      types.set(written.publicName, emptyType(written.publicName, 'object'));
  }
  const applicable = all.flatMap(({ author, extension }) => {
    const type = types.get(extendedTypeName(context, author, extension) ?? '');
    return type && !fitsKind(context, type, extension) ? [] : [{ author, extension, type }];
  });
  // A delegated field may return a union or an interface that a later file completes.
  for (const { author, extension, type } of applicable) {
    if (type) extendOutline(context, author, extension, type);
    else skipExtension(context, author, extension);
    yield;
  }
  for (const { author, extension, type } of applicable) {
    if (type) addFields(context, author, extension, type);
    yield;
  }
  const annotateAll = (ofInterfaces: boolean): void => {
    for (const { author, extension, type } of applicable)
      if ((type?.kind === 'interface') === ofInterfaces) annotate(context, author, extension, type);
  };
  // An interface hands on its fields as they are annotated, and a rule may then name an implementation's.
  annotateAll(true);
  yield* spreadInterfaceFields(context);
  annotateAll(false);
}

function fitsKind(
  { report }: CompositionContext,
  type: TypeModel,
  extension: TypeExtension,
): boolean {
  const { written, base } = extension;
  if (type.kind === written.kind || (base?.interfaceObject && written.kind === 'object'))
    return true;
  const message = `${type.name} is of the kind ${type.kind}, not ${written.kind}.`;
  report.error('TYPE_KIND_MISMATCH', extension.locate(), message, 'Extend it as what it is.');
  return false;
}

/** Its type is hidden, or its service has yet to publish. Neither must keep this service out. */
function skipExtension(
  context: CompositionContext,
  author: SubgraphNames,
  extension: TypeExtension,
): void {
  const { model, report } = context;
  const { written, base, added } = extension;
  const { name } = written;
  if (!base && typesKnownAs(context, name).length === 0) {
    const message = `No service has a type "${name}" to extend.${didYouMean(name, model.types.keys())}`;
    const remedy = 'Mend the name, or start its service.';
    return report.warning('EXTENDED_TYPE_MISSING', extension.locate(), message, remedy);
  }
  for (const field of added) checkPath(context, { author, extension, written: field });
  if (!base || added.length === 0 || !model.types.has(name)) return;
  report.warning(
    'EXTENDED_TYPE_HIDDEN',
    extension.locate(),
    `This extends the "${name}" of "${author.name}", which no client can reach.`,
    `To extend the ${name} of another service, list this one in IgnoreTypes.`,
  );
}

function extendOutline(
  context: CompositionContext,
  author: SubgraphNames,
  extension: TypeExtension,
  type: TypeModel,
): void {
  const { written, base } = extension;
  const resolve = (name: string): string => resolveReference(context, name, author);
  const [interfaces, members] = [written.interfaces.map(resolve), written.members.map(resolve)];
  checkResolved(context, extension, { ...written, interfaces, members, fields: new Map() });
  type.interfaces = unique([...type.interfaces, ...interfaces]);
  type.members = unique([...type.members, ...members]);
  const isNew = type.sources.size === 0 && !isRootType(type.name);
  if (isNew && base === written) {
    context.extensionLocations.set(type, extension.locate());
    if (applied(written, 'oneOf')) type.oneOf = true;
  }
  for (const value of written.values) {
    // A rule on a value that its subgraph has dropped must not bring the value back.
    const isAddition = isNew || !isRule(value);
    if (isAddition && !type.values.some(({ name }) => name === value.name))
      type.values.push(elementOf(value));
  }
}

function addFields(
  context: CompositionContext,
  author: SubgraphNames,
  extension: TypeExtension,
  type: TypeModel,
): void {
  const declare = (written: SourceField, target?: SubgraphNames): FieldModel => {
    const resolved = <Input extends { type: string }>(input: Input): Input => ({
      ...input,
      type: resolveReference(context, input.type, author, target),
    });
    const field = { ...resolved(written), args: written.args.map(resolved) };
    const fields = new Map([[field.name, field]]);
    checkResolved(context, extension, {
      ...extension.written,
      interfaces: [],
      members: [],
      fields,
    });
    return { ...fieldOf(field), name: author.fieldName(written) };
  };
  const add = (written: SourceField, field: FieldModel): void => {
    const replaced = type.fields.get(field.name);
    if (replaced) restrict(field, replaced);
    type.fields.set(field.name, field);
    context.addedFields.set(written, field);
    context.extensionLocations.set(field, extension.locate(written));
    addScopes(context, field, written, extension.locate(written));
  };

  for (const written of extension.added) {
    if (isRootType(type.name) && (written.inaccessible || written.ignored)) {
      checkPath(context, { author, extension, written });
      // It still takes the place of the field that it replaces.
      if (author === context.gatewayFiles) type.fields.delete(written.name);
      continue;
    }
    const field = declare(written, targetOf(context, author, written));
    if (delegate(context, { author, extension, written }, field)) add(written, field);
  }
  for (const [written, own] of extension.annotated) {
    const isNew = type.sources.size === 0;
    const needsNoResolver = type.kind === 'input' ? isNew : type.kind === 'interface';
    const isAddition = !own && !type.fields.has(written.name) && (isNew || !isRule(written));
    if (needsNoResolver && isAddition && !applied(written, 'computed'))
      add(written, declare(written));
  }
}

/** A tag may stand on what a file adds, whether or not a contract excludes it. */
function isRule(written: SourceElement): boolean {
  return isRestricted({ ...written, tags: undefined });
}

function checkResolved(
  { model, report }: CompositionContext,
  extension: TypeExtension,
  resolved: SourceType,
): void {
  const locate = (_: SourceType, child?: { name: string }): ReturnType<TypeExtension['locate']> =>
    extension.locate(child);
  checkReferences([resolved], { types: model.types, locate }, report);
}
