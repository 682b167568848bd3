import {
  append,
  isRootType,
  type AccessRule,
  type CallSegment,
  type FieldModel,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import {
  mergedField,
  type CompositionContext,
  type DelegationPath,
  type SubgraphField,
} from '../context/composition-context.js';
import { excludedTags } from '../finish/excluded-tags.js';
import { commonProfiles, restrict } from '../source/access-directives.js';
import {
  tagsOf,
  type SourceElement,
  type SourceField,
  type SourceType,
} from '../source/source-schema.js';

/** The rules that lie on the paths of delegated fields, from whichever schema or file. */
export class PathRules {
  /** Guards that other subgraphs' files, or the gateway's, put on an element that may be hidden. */
  private readonly addedGuards = new Map<SourceElement, AccessRule[]>();
  /** For a root field, the whitelist entries that stand for it. */
  private readonly entries = new Map<SourceField, FieldModel[]>();

  constructor(private readonly context: CompositionContext) {
    for (const { restrictions, targets } of context.composedRules.map(({ rule }) => rule)) {
      for (const target of targets)
        for (const guard of restrictions.access ?? []) append(this.addedGuards, target, guard);
    }
    for (const type of context.model.types.values()) {
      for (const field of isRootType(type.name) ? type.fields.values() : []) {
        const path = this.pathOf(field);
        if (!path || !isEntry(field)) continue;
        const [{ subgraph, element }] = path.segments;
        const replacesIt =
          path.author === context.gatewayFiles && field.name === element.publicName;
        if (path.author === subgraph || replacesIt) append(this.entries, element, field);
      }
    }
  }

  /** A service that wrote a guard counts on the gateway, by whatever path the field is reached. */
  guardsOn(field: FieldModel): AccessRule[] {
    const path = this.pathOf(field);
    if (!path) return [];
    return path.segments.flatMap((segment) => [
      ...this.guardsOfSegment(segment),
      ...this.guardsOfServedFields(segment, path),
    ]);
  }

  /** A delegated field is no more visible than the fields that it shows the values of. */
  inheritVisibility(type: TypeModel, field: FieldModel): void {
    const path = this.pathOf(field);
    if (!path) return;
    const { written, segments } = path;
    const { call } = field.delegation!;
    const isItself = segments.length === 1 && segments[0].element.publicName === written.name;
    const isSameField = isRootType(type.name)
      ? isEntry(field) || isItself
      : isEntry(field) && isItself;
    const hasOwnProfiles = !isSameField && written.profiles !== undefined;
    const excluded = excludedTags(this.context.options.contracts);
    segments.forEach((segment, index) => {
      // A root field that is called with values of the gateway's is a lookup, which may be hidden.
      if (!isSameField && index === 0 && bindsArguments(call[0])) return;
      const merged = mergedField(this.context, segment);
      const parent = this.context.model.types.get(segment.subgraph.typeName(segment.type.name));
      const profiles = [segment.type, merged, index > 0 ? parent : undefined]
        .map((element) => element?.profiles)
        .reduce(commonProfiles, segment.element.profiles);
      if (!hasOwnProfiles && (isSameField || profiles?.length)) restrict(field, { profiles });
      const own = [...tagsOf(segment.element), ...(merged?.tags ?? [])];
      const ofParent = index > 0 ? [...tagsOf(segment.type), ...(parent?.tags ?? [])] : [];
      const tags = [...own, ...ofParent].filter((tag) => isSameField || excluded.includes(tag));
      restrict(field, { tags });
    });
    if (isSameField) inheritArgumentVisibility(field, segments[0].element);
  }

  private pathOf({ delegation }: FieldModel): DelegationPath | undefined {
    return delegation && this.context.delegationPaths.get(delegation);
  }

  /** Those on a field, on what it returns, and on the same field of related types. */
  private guardsOfSegment(segment: SubgraphField): AccessRule[] {
    const { subgraph, element } = segment;
    const ofType = (type: SourceType | undefined): AccessRule[] => [
      ...this.guardsOfElement(type),
      ...((type && this.context.typeAccess.get(subgraph.typeNames.get(type) ?? '')) ?? []),
    ];
    return [
      ...ofType(subgraph.schema.typeOf(element.type)),
      ...relatedTypes(segment).flatMap((type) => [
        ...ofType(type),
        ...this.guardsOfElement(type.fields.get(element.name)),
      ]),
    ];
  }

  private guardsOfElement(element: SourceElement | undefined): AccessRule[] {
    return element ? [...(element.access ?? []), ...(this.addedGuards.get(element) ?? [])] : [];
  }

  /**
   * The guards that a segment's field has where it is served. Whoever writes several whitelist
   * entries for one root field gives each its own guards, so those do not pass between them.
   */
  private guardsOfServedFields(segment: SubgraphField, { author }: DelegationPath): AccessRule[] {
    const { subgraph, element } = segment;
    const native = relatedTypes(segment).flatMap((type) => {
      const own = type.fields.get(element.name);
      // A subgraph's hidden copy of a shared field has the same value as the one that is served.
      const isShared = !type.root && subgraph.schema.dialect !== 'plain';
      const mergedType = this.context.model.types.get(subgraph.typeNames.get(type) ?? '');
      const merged =
        (isShared && own?.ignored ? mergedType?.fields.get(own.publicName) : undefined) ??
        (own && mergedField(this.context, { subgraph, type, element: own }));
      return without(merged?.access, author === subgraph ? element.entryAccess : undefined);
    });
    const ofEntries = (this.entries.get(element) ?? []).flatMap((entry) => {
      const { author: entryAuthor, written } = this.pathOf(entry)!;
      return entryAuthor === author
        ? (this.addedGuards.get(written) ?? [])
        : this.guardsOfElement(written);
    });
    return [...native, ...ofEntries];
  }
}

/** Whether a delegated field is one root field of its target, with the client's arguments. */
function isEntry({ delegation }: FieldModel): boolean {
  return delegation!.call.length === 1 && !bindsArguments(delegation!.call[0]);
}

function bindsArguments({ constants, slots }: CallSegment): boolean {
  return constants.length > 0 || slots.some(({ value }) => value.kind !== 'argument');
}

function inheritArgumentVisibility(field: FieldModel, own: SourceField): void {
  for (const { name, value } of field.delegation!.call[0].slots) {
    const argument = field.args.find((one) => value.kind === 'argument' && one.name === value.name);
    const taker = own.args.find((one) => one.name === name);
    if (argument && taker) restrict(argument, { profiles: taker.profiles, tags: tagsOf(taker) });
  }
}

/** A segment's type, its implementations, and the interfaces of those. */
function relatedTypes({ subgraph: { schema }, type }: SubgraphField): SourceType[] {
  const types = [type, ...schema.possibleTypes(type)];
  const contracts = types.flatMap(({ interfaces }) =>
    interfaces.flatMap((name) => schema.types.get(name) ?? []),
  );
  return [...new Set([...types, ...contracts])];
}

function without(
  guards: readonly AccessRule[] = [],
  others: readonly AccessRule[] = [],
): AccessRule[] {
  const texts = others.map((guard) => JSON.stringify(guard));
  return guards.filter((guard) => !texts.includes(JSON.stringify(guard)));
}
