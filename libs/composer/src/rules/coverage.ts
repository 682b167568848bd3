import type {
  AccessRule,
  Element,
  VisibleElements,
  FieldModel,
} from '../../../supergraph/src/index.js';
import { mergedField, type CompositionContext } from '../context/composition-context.js';
import { composedTypeName } from '../names/file-references.js';
import { commonProfiles } from '../source/access-directives.js';
import type { Restrictions, SourceField } from '../source/source-schema.js';
import type { IndexedElement } from './element-index.js';
import { bindsArguments } from './path-rules.js';

/** Tells whether clients can get at an element with less than a rule would ask of them. */
export class Coverage {
  constructor(
    private readonly context: CompositionContext,
    private readonly visible: VisibleElements,
  ) {}

  isOpen(element: IndexedElement, restrictions: Restrictions): boolean {
    const { inaccessible, profiles, access = [], tags = [] } = restrictions;
    const chain = this.shownChain(element);
    if (chain && inaccessible) return true;
    if (chain && !tags.every((tag) => chain.some((one) => one.tags?.includes(tag)))) return true;
    if (chain && profiles && !keepsTo(chain, profiles)) return true;
    if (this.isShownByPath(element, restrictions)) return true;
    // Guards stand on what is read, so no input can be what one is meant for.
    if (access.length === 0 || element.chain[0].kind === 'input') return false;
    const own =
      chain?.length === 1
        ? this.context.typeAccess.get(chain[0].name)
        : (chain?.[1] as FieldModel | undefined)?.access;
    return (
      (chain !== undefined && !includesAll(own, access)) ||
      this.delegationsThrough(element).some((field) => !includesAll(field.access, access))
    );
  }

  /** The public names that lead to an element, if clients can see it. */
  servedName(element: IndexedElement): string[] | undefined {
    return this.shownChain(element)?.map(({ name }) => name);
  }

  /** The element in the supergraph, after those that lead to it. Undefined if clients cannot see it. */
  private shownChain({ schema, chain }: IndexedElement): Element[] | undefined {
    const { context, visible } = this;
    const subgraph = context.subgraphs.get(schema.name) ?? context.gatewayFiles;
    const [ownType, child, ownArgument] = chain;
    const isOwn = schema.types.get(ownType.name) === ownType;
    const typeName = isOwn
      ? subgraph.typeNames.get(ownType)
      : composedTypeName(context, ownType.publicName);
    const type = context.model.types.get(typeName ?? '');
    if (!type || !visible.showsType(type) || chain.some(({ ignored }) => ignored)) return undefined;
    if (isOwn && !subgraph.contributes(ownType)) return undefined;
    if (!child) return [type];

    const element = child as SourceField;
    const isNative = ownType.fields.get(child.name) === child && isOwn;
    const field = isNative
      ? mergedField(context, { subgraph, type: ownType, element })
      : context.addedFields.get(element);
    const merged = [type, field ?? type.values.find(({ name }) => name === child.name)];
    if (ownArgument) merged.push(field?.args.find(({ name }) => name === ownArgument.publicName));
    const shown = merged.filter((one) => one !== undefined).filter((one) => visible.shows(one));
    return shown.length === merged.length ? shown : undefined;
  }

  /** Whether a delegating field would inherit a visibility that it does not have now. */
  private isShownByPath(
    element: IndexedElement,
    { profiles = [], tags = [] }: Restrictions,
  ): boolean {
    if (profiles.length + tags.length === 0) return false;
    return this.delegationsThrough(element).some((field) => {
      const { written, segments } = this.context.delegationPaths.get(field.delegation!)!;
      if (segments[0].element === element.chain.at(-1) && bindsArguments(field.delegation!.call[0]))
        return false;
      const carried = [...(field.tags ?? []), ...(field.inheritedTags ?? [])];
      return (
        !tags.every((tag) => carried.includes(tag)) ||
        (profiles.length > 0 && !written.profiles && !keepsTo([field], profiles))
      );
    });
  }

  private delegationsThrough({ chain }: IndexedElement): FieldModel[] {
    const { model, delegationPaths } = this.context;
    const element = chain.at(-1);
    const fields = [...model.types.values()]
      .filter((type) => this.visible.showsType(type))
      .flatMap((type) => [...type.fields.values()]);
    return fields.filter((field) => {
      const segments = (field.delegation && delegationPaths.get(field.delegation)?.segments) ?? [];
      return (
        this.visible.shows(field) &&
        segments.some((segment) => segment.element === element || segment.type === element)
      );
    });
  }
}

function keepsTo(chain: readonly Element[], profiles: readonly string[]): boolean {
  const shownTo = chain.map((one) => one.profiles).reduce(commonProfiles);
  return shownTo?.every((profile) => profiles.includes(profile)) ?? false;
}

function includesAll(guards: readonly AccessRule[] = [], wanted: readonly AccessRule[]): boolean {
  const texts = guards.map((guard) => JSON.stringify(guard));
  return wanted.every((guard) => texts.includes(JSON.stringify(guard)));
}
