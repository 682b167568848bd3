import type {
  AccessRule,
  Element,
  SupergraphModel,
  TypeKind,
} from '../../../supergraph/src/index.js';
import type { ComposeOptions } from '../definition.js';
import type { Report, Spot } from '../report.js';
import type { SourceElement, SourceField, SourceType } from '../source/source-schema.js';
import type { Member } from './member.js';

/** A composition under way. */
export interface Draft {
  readonly model: SupergraphModel;
  /** In order of seniority. */
  readonly members: ReadonlyMap<string, Member>;
  readonly options: ComposeOptions;
  readonly report: Report;
  /** Elements hidden by `@inaccessible` under Apollo's rules, which forbid leaving others dangling. */
  readonly inaccessible: Map<Element, Spot>;
  /** The access rules on types, by type name, until they are folded into fields. */
  readonly typeAccess: Map<string, readonly AccessRule[]>;
  /** Where the elements that extension files added were written. */
  readonly extensionSpots: Map<Element, Spot>;
}

/** One subgraph's share in an element of the supergraph. */
export interface Share<Item extends SourceElement = SourceElement> {
  readonly member: Member;
  readonly type: SourceType;
  readonly element: Item;
}

export type TypeShare = Share<SourceType>;
export type FieldShare = Share<SourceField>;

export function spotOf({ member, type, element }: Share): Spot {
  return member.schema.spot(type, element === type ? undefined : element);
}

/** Whether all of these subgraphs follow Apollo's rules where the dialects disagree. */
export function followApollo(shares: readonly Share[]): boolean {
  return shares.every(
    ({ member }) => member.schema.dialect === 'federation' || member.schema.strict,
  );
}

export function kindInSupergraph({ type }: TypeShare): TypeKind {
  return type.interfaceObject ? 'interface' : type.kind;
}

export function subgraphsOf(shares: readonly Share[]): string[] {
  return shares.map(({ member }) => member.name);
}

/** `Int in "a", String in "b"` */
export function describeEach<Item extends Share>(
  shares: readonly Item[],
  describe: (share: Item) => string,
): string {
  const firsts = new Map<string, string>();
  for (const share of shares)
    if (!firsts.has(describe(share))) firsts.set(describe(share), share.member.name);
  return [...firsts].map(([text, subgraph]) => `${text} in "${subgraph}"`).join(', ');
}

/** Where a merged type or field was written: in one subgraph if given, else in the newest. */
export function spotInModel(
  draft: Draft,
  typeName: string,
  fieldName?: string,
  subgraph?: string,
): Spot {
  const type = draft.model.types.get(typeName);
  const field = fieldName === undefined ? undefined : type?.fields.get(fieldName);
  const extended = draft.extensionSpots.get(field ?? type!);
  if (extended) return extended;
  const member = draft.members.get(
    subgraph ?? field?.sources.at(-1)?.subgraph ?? [...(type?.sources.keys() ?? [])].at(-1) ?? '',
  );
  const ownField = field?.sources.find((source) => source.subgraph === member?.name);
  const ownType = member && type?.sources.get(member.name);
  if (member && ownType) return member.schema.spot(ownType, ownField);
  return { subgraph: member?.name, coordinate: fieldName ? `${typeName}.${fieldName}` : typeName };
}
