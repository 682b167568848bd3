import { append } from '../../../supergraph/src/index.js';
import type {
  CompositionContext,
  Namesakes,
  SubgraphType,
} from '../context/composition-context.js';

/**
 * Apollo keeps the types that nothing leads to, so Federation subgraphs that hide nothing do too.
 * Left out is a type that would lead to one which a subgraph hides, or that another dialect also has.
 */
export function unusedTypesToKeep(
  { subgraphs }: CompositionContext,
  namesakes: Namesakes,
): SubgraphType[] {
  const isExposed = ({ subgraph, type }: SubgraphType): boolean => subgraph.exposedTypes.has(type);
  const isFederation = ({ subgraph }: SubgraphType): boolean =>
    subgraph.schema.dialect === 'federation';
  const keepsUnused = (one: SubgraphType): boolean => isFederation(one) && one.subgraph.mergesWhole;
  const unused = [...namesakes].filter(
    ([, all]) => !all.some((one) => isExposed(one) && isFederation(one)),
  );

  const leftOut = new Set(
    unused.flatMap(([name, all]) =>
      all.some((one) => !keepsUnused(one) && (isExposed(one) || isFederation(one))) ? [name] : [],
    ),
  );
  const referrers = new Map<string, string[]>();
  for (const [name, all] of leftOut.size > 0 ? unused : []) {
    for (const target of all.filter(keepsUnused).flatMap(namesReferredTo))
      append(referrers, target, name);
  }
  // A Set's iterator also meets the names that are added meanwhile.
  for (const name of leftOut)
    for (const referrer of referrers.get(name) ?? []) leftOut.add(referrer);

  // A type that is reached may still be cut off by a rule. Without one, it is kept like any other.
  const hasRules = [...subgraphs.values()].some(({ schema }) => schema.ignoresAnything);
  return (hasRules ? unused : [...namesakes]).flatMap(([name, all]) =>
    leftOut.has(name) ? [] : all.filter((one) => keepsUnused(one) && !one.type.definedInFile),
  );
}

function namesReferredTo({ subgraph: { schema }, type }: SubgraphType): string[] {
  const inputs = [...type.fields.values()].flatMap((field) => [field, ...field.args]);
  return [...type.interfaces, ...type.members, ...inputs.map((input) => input.type)].flatMap(
    (reference) => schema.typeOf(reference)?.publicName ?? [],
  );
}
