import { allRules, isRestricted, restrict } from '../source/access-directives.js';
import {
  applied,
  fieldKnownAs,
  ignore,
  isShown,
  type Restrictions,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { applyWhitelist } from './whitelist.js';

/**
 * Puts what a subgraph's files say about its own elements on those elements. From then on the rules
 * go wherever the elements do, under whatever public name.
 */
export function bindExtensions(schema: SourceSchema): void {
  if (schema.removesRootTypes) applyWhitelist(schema);
  for (const extension of schema.extensions) {
    const { written, base } = extension;
    if (base === written) continue;
    // An ignored type is extended in the composed graph, but paths can still lead through it.
    const own = base ?? (written.root ? undefined : schema.typeKnownAs(written.publicName));
    if (written.root) restrictRootFields(schema, extension);
    else if (own) restrictType(schema, extension, own);
    for (const field of extension.annotated.keys()) bindField(schema, extension, field, own);
  }
  for (const extension of schema.extensions) replaceFields(schema, extension);
}

/** All subgraphs share a root type, so a rule on it is for the file's own root fields. */
function restrictRootFields(schema: SourceSchema, { written, base }: TypeExtension): void {
  if (!isRestricted(written)) return;
  for (const field of base?.fields.values() ?? []) restrictOwn(schema, field, written, base);
  for (const field of addedFields(schema, written)) restrictAdded(field, written);
}

function restrictType(schema: SourceSchema, extension: TypeExtension, own: SourceType): void {
  const { written } = extension;
  bindRule(schema, extension, [written], own);
  for (const value of written.values) {
    const ownValue = own.values.find(({ name }) => name === value.name);
    if (ownValue) bindRule(schema, extension, [written, value], ownValue);
  }
}

function bindField(
  schema: SourceSchema,
  extension: TypeExtension,
  field: SourceField,
  type: SourceType | undefined,
): void {
  const { written, base, annotated } = extension;
  if (applied(field, 'computed')) return;
  const listed = annotated.get(field);
  const added = addedFields(schema, written).find(({ name }) => name === field.name);
  const native = listed ?? (type && fieldKnownAs(type, field.name));
  const own = listed ?? added ?? native;
  if (!own) return;
  if (base ?? added) annotated.set(field, own);

  if (listed) {
    restrictOwn(schema, listed, { ...field, access: undefined }, type);
    listed.entryAccess = allRules([listed.entryAccess, field.access]);
  } else {
    bindRule(schema, extension, [written, field], own, type);
  }
  for (const argument of field.args) {
    const ownArgument = own.args.find(({ publicName }) => publicName === argument.name);
    if (ownArgument) bindRule(schema, extension, [written, field, argument], ownArgument);
  }
}

/** `path` leads to the element in the file that carries the rule. */
function bindRule(
  schema: SourceSchema,
  extension: TypeExtension,
  path: readonly SourceElement[],
  target: SourceElement,
  parent?: SourceType,
): void {
  const restrictions = path.at(-1)!;
  if (!isRestricted(restrictions)) return;
  restrictOwn(schema, target, restrictions, parent);
  schema.rules.push({
    kind: 'file',
    path: path.map(({ name }) => name),
    restrictions,
    location: extension.locate(path[1]),
    targets: [target],
  });
}

function restrictOwn(
  schema: SourceSchema,
  element: SourceElement,
  restrictions: Restrictions,
  parent: SourceType | undefined,
): void {
  restrict(element, restrictions);
  if (!restrictions.inaccessible) return;
  ignore(element, parent);
  schema.ignoresAnything = true;
}

function restrictAdded(field: SourceField, restrictions: Restrictions): void {
  restrict(field, restrictions);
  if (restrictions.inaccessible) field.inaccessible = true;
}

/** The fields that any of the subgraph's files add to the type of this name. */
export function addedFields(schema: SourceSchema, { publicName }: SourceType): SourceField[] {
  return schema.extensions.flatMap(({ written, added }) =>
    written.publicName === publicName ? added : [],
  );
}

/** A file's field takes the place of its own service's, and is guarded as that one was. */
function replaceFields(schema: SourceSchema, { base, written, added }: TypeExtension): void {
  if (!base || base === written) return;
  for (const field of added) {
    const replaced = fieldKnownAs(base, field.name);
    if (!replaced || !isShown(replaced)) continue;
    restrict(field, replaced);
    ignore(replaced, base);
    schema.ignoresAnything = true;
  }
}
