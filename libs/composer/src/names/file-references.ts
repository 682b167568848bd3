import { didYouMean } from '../../../common/src/index.js';
import { isRootType, namedType, withNamedType } from '../../../supergraph/src/index.js';
import {
  authorsOf,
  typeIn,
  type CompositionContext,
  type SubgraphField,
  type SubgraphType,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import {
  applied,
  fieldKnownAs,
  type Operation,
  type SourceField,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { pathOf } from '../templates/delegate-path.js';

/* What the names in an extension file stand for. */

/** The subgraph that a field's `@delegate` names, if it is there. */
export function targetOf(
  { subgraphs }: CompositionContext,
  author: SubgraphNames,
  field: SourceField,
): SubgraphNames | undefined {
  const schema = applied(field, 'delegate')?.args.schema ?? author.name;
  return typeof schema === 'string' ? subgraphs.get(schema) : undefined;
}

/** The fields of its target that a `@delegate` on `parent` goes through. Throws if there are none such. */
export function segmentsOf(
  target: SubgraphNames,
  parent: SourceType,
  field: SourceField,
): SubgraphField[] {
  const operation = (parent.root ? parent.publicName.toLowerCase() : 'query') as Operation;
  const root = target.schema.roots[operation];
  if (!root) throw new Error(`"${target.name}" has no ${operation} type.`);
  const names = pathOf(field).map((segment) => segment.field);
  if (names.length === 0) names.push(fieldKnownAs(root, field.name)?.name ?? field.name);

  let typeName = root.name;
  return names.map((name) => {
    const type = target.schema.types.get(typeName);
    const element = type?.fields.get(name);
    if (!type || !element) {
      const hint = didYouMean(name, type?.fields.keys() ?? []);
      throw new Error(`${typeName} in "${target.name}" has no field "${name}".${hint}`);
    }
    typeName = namedType(element.type);
    return { subgraph: target, type, element };
  });
}

/**
 * The type that a file means by a name: one that the file's subgraph defines in its files, else that
 * of the field's target, else the subgraph's own. Undefined if it means the composed graph's.
 */
export function ownTypeNamed(
  name: string,
  author: SubgraphNames,
  target: SubgraphNames | undefined,
): SubgraphType | undefined {
  const own = author.schema.typeKnownAs(name);
  const targets = own?.definedInFile ? undefined : target?.schema.typeKnownAs(name);
  if (targets) return typeIn(target!, targets);
  return own && !own.ignored ? typeIn(author, own) : undefined;
}

/** A type reference of a file, in the names of the supergraph. */
export function resolveReference(
  context: CompositionContext,
  reference: string,
  author: SubgraphNames,
  target?: SubgraphNames,
): string {
  const name = namedType(reference);
  const own = ownTypeNamed(name, author, target);
  const resolved = own?.subgraph.typeNames.get(own.type) ?? composedTypeName(context, name);
  return withNamedType(reference, resolved ?? name);
}

/** `<schema>_<name>` always means that subgraph's type, whether or not it is served with the prefix. */
export function composedTypeName(context: CompositionContext, name: string): string | undefined {
  if (isRootType(name) || context.definitionsByType.has(name)) return name;
  const [own] = typesKnownAs(context, name).filter(({ type }) => type.publicName !== name);
  return own?.subgraph.typeNames.get(own.type);
}

/** The types of any subgraph that go by this name, with or without their prefix. */
export function typesKnownAs(context: CompositionContext, name: string): SubgraphType[] {
  return authorsOf(context).flatMap((subgraph) => {
    const { schema, prefix } = subgraph;
    const type =
      schema.typeKnownAs(name) ??
      (name.startsWith(prefix) ? schema.typeKnownAs(name.slice(prefix.length)) : undefined);
    return type ? [typeIn(subgraph, type)] : [];
  });
}

/** The name in the supergraph of the type that an extension applies to, if that type is there. */
export function extendedTypeName(
  context: CompositionContext,
  author: SubgraphNames,
  { base, written }: TypeExtension,
): string | undefined {
  return base ? author.typeNames.get(base) : composedTypeName(context, written.publicName);
}
