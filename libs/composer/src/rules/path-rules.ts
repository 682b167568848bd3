import {
  append,
  isRootType,
  namedType,
  type AccessRule,
  type CallSegment,
  type Element,
  type FieldModel,
  type TypeIndex,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import {
  mergedField,
  type CompositionContext,
  type DelegationPath,
  type SubgraphField,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { hideWith, restrict } from '../source/access-directives.js';
import {
  tagsOf,
  type Restrictions,
  type SourceElement,
  type SourceField,
  type SourceType,
} from '../source/source-schema.js';

/** The rules that lie on the paths of delegated fields, from whichever schema or file. */
export class PathRules {
  /** Rules that other subgraphs' files, or the gateway's, put on an element that may be hidden. */
  private readonly addedRules = new Map<SourceElement, Restrictions[]>();
  /** For a root field, the whitelist entries that stand for it. */
  private readonly entries = new Map<SourceField, FieldModel[]>();

  constructor(
    private readonly context: CompositionContext,
    private readonly types: TypeIndex,
  ) {
    for (const { restrictions, targets } of context.composedRules.map(({ rule }) => rule)) {
      for (const target of targets) append(this.addedRules, target, restrictions);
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
    // What is in no profile is hidden as by an ignore rule, and paths may lead through it.
    const inherit = (heir: Element, rules: readonly Restrictions[], hasOwn: boolean): void => {
      for (const { profiles, tags } of rules) {
        const passes = isSameField || (!hasOwn && Boolean(profiles?.length));
        hideWith(heir, { profiles: passes ? profiles : undefined, tags });
      }
    };
    const hasOwnProfiles = written.profiles !== undefined;
    if (isSameField) {
      const tags = mergedField(this.context, segments[0])?.tags ?? [];
      restrict(field, { tags: [...tagsOf(segments[0].element), ...tags] });
    }
    segments.forEach((segment, index) => {
      for (const { name, value } of call[index].slots) {
        const isGiven = (one: Element): boolean =>
          value.kind === 'argument' && one.name === value.name;
        const argument = field.args.find(isGiven);
        const taker = segment.element.args.find((one) => one.name === name);
        if (!argument || !taker) continue;
        if (isSameField) restrict(argument, { tags: tagsOf(taker) });
        inherit(argument, this.rulesOn(taker), written.args.find(isGiven)?.profiles !== undefined);
      }
      // A root field that is called with values of the gateway's is a lookup, which may be hidden.
      if (!isSameField && index === 0 && bindsArguments(call[0])) return;
      inherit(field, this.visibilityOfSegment(segment, path), hasOwnProfiles);
    });
    // The field may be declared as a type that is not hidden, such as String for an enum.
    const { subgraph, element } = segments.at(-1)!;
    const result = subgraph.schema.typeOf(element.type);
    if (result && field.delegation!.resultType !== namedType(field.type))
      inherit(field, this.visibilityOfType(subgraph, result), hasOwnProfiles);
  }

  /** The rules on a field and its type, on the same field of related types, and on its whitelist entry. */
  private visibilityOfSegment(segment: SubgraphField, path: DelegationPath): Restrictions[] {
    const { subgraph, type, element } = segment;
    const entries = (this.entries.get(element) ?? []).filter(
      ({ name }) => name === element.publicName,
    );
    return [
      ...(type.root ? [] : this.visibilityOfType(subgraph, type)),
      ...relatedTypes(segment).flatMap(({ fields }) => this.rulesOn(fields.get(element.name))),
      ...this.servedFields(segment),
      ...entries.flatMap((entry) => this.rulesOfEntry(entry, path)),
    ];
  }

  private visibilityOfType(subgraph: SubgraphNames, type: SourceType): Restrictions[] {
    return [...this.rulesOn(type), this.mergedType(subgraph, type) ?? {}];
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
    return guardsIn(this.rulesOn(element));
  }

  private rulesOn(element: SourceElement | undefined): Restrictions[] {
    if (!element) return [];
    const { access, profiles } = element;
    return [{ access, profiles, tags: tagsOf(element) }, ...(this.addedRules.get(element) ?? [])];
  }

  /** The guards that a segment's field has where it is served. */
  private guardsOfServedFields(segment: SubgraphField, path: DelegationPath): AccessRule[] {
    const { subgraph, element } = segment;
    const native = guardsIn(this.servedFields(segment));
    const entries = this.entries.get(element) ?? [];
    return [
      ...without(native, path.author === subgraph ? element.entryAccess : undefined),
      ...guardsIn(entries.flatMap((entry) => this.rulesOfEntry(entry, path))),
    ];
  }

  /** Whoever writes several whitelist entries for one root field gives each its own rules, so those do not pass between them. */
  private rulesOfEntry(entry: FieldModel, { author }: DelegationPath): Restrictions[] {
    const { author: entryAuthor, written } = this.pathOf(entry)!;
    return entryAuthor === author ? (this.addedRules.get(written) ?? []) : this.rulesOn(written);
  }

  /** The fields of the supergraph that have a segment's value. */
  private servedFields(segment: SubgraphField): FieldModel[] {
    const { subgraph, element } = segment;
    return relatedTypes(segment).flatMap((type) => {
      const own = type.fields.get(element.name);
      // A subgraph's hidden copy of a shared field has the same value as the one that is served.
      const isShared = !type.root && subgraph.schema.dialect !== 'plain';
      const mergedType = this.mergedType(subgraph, type);
      const merged =
        (isShared && own?.ignored ? mergedType?.fields.get(own.publicName) : undefined) ??
        (own && mergedField(this.context, { subgraph, type, element: own }));
      if (!merged) return [];
      // Only other subgraphs know the implementations of an interface object.
      const names = type.interfaceObject ? this.types.possibleTypes(mergedType!) : [];
      return [
        merged,
        ...names.flatMap((name) => this.types.get(name).fields.get(merged.name) ?? []),
      ];
    });
  }

  private mergedType(subgraph: SubgraphNames, type: SourceType): TypeModel | undefined {
    return this.context.model.types.get(subgraph.typeNames.get(type) ?? '');
  }
}

function guardsIn(rules: readonly Restrictions[]): AccessRule[] {
  return rules.flatMap(({ access }) => access ?? []);
}

/** Whether a delegated field is one root field of its target, with the client's arguments. */
function isEntry({ delegation }: FieldModel): boolean {
  return delegation!.call.length === 1 && !bindsArguments(delegation!.call[0]);
}

export function bindsArguments({ constants, slots }: CallSegment): boolean {
  return constants.length > 0 || slots.some(({ value }) => value.kind !== 'argument');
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
