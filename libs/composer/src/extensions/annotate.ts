import {
  isRootType,
  type Element,
  type FieldModel,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import {
  mergedField,
  type CompositionContext,
  type SubgraphType,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { addListSize } from '../cost/merge-costs.js';
import { addTags } from '../merge/merge-element.js';
import { typesKnownAs } from '../names/file-references.js';
import { allRules, isRestricted, restrict } from '../source/access-directives.js';
import {
  applied,
  type SourceElement,
  type SourceField,
  type TypeExtension,
} from '../source/source-schema.js';
import { addScopes, addAnnotations } from './file-elements.js';

/** What a name in a file stands for: the subgraphs' elements, and what they became in the supergraph. */
interface Match<Own extends SourceElement, Merged extends Element> {
  readonly own: readonly Own[];
  readonly merged: readonly Merged[];
}

/**
 * Applies what a file says about elements that exist already. Rules on its own subgraph's elements
 * were bound before merging; those on the composed graph are bound here.
 */
export function annotate(
  context: CompositionContext,
  author: SubgraphNames,
  extension: TypeExtension,
  type: TypeModel | undefined,
): void {
  new Annotation(context, author, extension, type).apply();
}

class Annotation {
  /** The subgraphs' types behind the name. Guards also hold on hidden ones, which paths lead through. */
  private readonly definitions: readonly SubgraphType[];

  constructor(
    private readonly context: CompositionContext,
    private readonly author: SubgraphNames,
    private readonly extension: TypeExtension,
    private readonly type: TypeModel | undefined,
  ) {
    const merged = context.definitionsByType.get(type?.name ?? '') ?? [];
    const isExposed = merged.some((one) => one.subgraph.exposedTypes.has(one.type));
    this.definitions =
      isExposed || extension.base ? merged : typesKnownAs(context, extension.written.publicName);
  }

  apply(): void {
    const { written, annotated } = this.extension;
    if (this.type) (written.root ? addTags : addAnnotations)(this.type, written);
    this.annotateType();
    for (const value of written.values) this.annotateValue(value);
    for (const [field, own] of annotated) {
      if (own) this.annotateOwnField(field, own);
      else if (!this.context.addedFields.has(field)) this.annotateField(field);
    }
  }

  private annotateType(): void {
    const { context, author, extension } = this;
    const { written, base } = extension;
    const isBound = written.root ? author !== context.gatewayFiles : base && base !== written;
    if (isBound) return;
    const merged = this.mergedTypes();
    const own = this.definitions.map(({ type }) => type);
    this.bind([written], { own, merged });
    for (const { name } of written.access ? merged : []) {
      context.typeAccess.set(name, allRules([context.typeAccess.get(name), written.access])!);
    }
  }

  private annotateValue(value: SourceElement): void {
    const { written, base } = this.extension;
    const named = <Item extends { name: string }>(items: readonly Item[]): Item[] =>
      items.filter(({ name }) => name === value.name);
    const merged = named(this.mergedTypes().flatMap(({ values }) => values));
    for (const one of merged) addAnnotations(one, value);
    if (base && base !== written && named(base.values).length > 0) return;
    this.bind([written, value], {
      own: named(this.definitions.flatMap(({ type }) => type.values)),
      merged,
    });
  }

  private annotateOwnField(field: SourceField, own: SourceField): void {
    const { context, author, extension } = this;
    const { base } = extension;
    const merged =
      context.addedFields.get(own) ??
      (base && mergedField(context, { subgraph: author, type: base, element: own }));
    if (merged) this.describe(merged, field);
    for (const argument of field.args) {
      const isBound = own.args.some(({ publicName }) => publicName === argument.name);
      if (!isBound) this.bind([extension.written, field, argument], { own: [], merged: [] });
    }
  }

  private annotateField(field: SourceField): void {
    const { context, extension, type } = this;
    const match = this.findField(field.name);
    const isFound = match.own.length + match.merged.length > 0;
    if (applied(field, 'computed')) {
      if (type) this.compute(field, type);
    } else if (!isFound && type && ![field, ...field.args].some(isRestricted)) {
      context.report.error(
        'EXTENSION_FIELD_UNSERVED',
        extension.locate(field),
        `Nothing serves ${type.name}.${field.name}.`,
        'Add @delegate to say which service does, or @computed and a resolver in the gateway.',
      );
    } else if (!isFound && type) {
      context.report.warning(
        'RULE_UNUSED',
        extension.locate(field),
        `This rule names ${type.name}.${field.name}, which no service has.`,
        'Mend the name, or remove the rule. To add a field, give it @delegate.',
      );
    }

    for (const merged of match.merged) {
      this.describe(merged, field);
      restrict(merged, { access: field.access });
    }
    this.bind([extension.written, field], match);
    for (const argument of field.args) {
      this.bind([extension.written, field, argument], {
        own: match.own.flatMap(({ args }) =>
          args.filter((one) => one.publicName === argument.name),
        ),
        merged: match.merged.flatMap(({ args }) =>
          args.filter((one) => one.name === argument.name),
        ),
      });
    }
  }

  private findField(writtenName: string): Match<SourceField, FieldModel> {
    const { context, type } = this;
    const added = [...context.addedFields].filter(
      ([, field]) => type?.fields.get(field.name) === field,
    );
    const native = this.definitions.flatMap(({ subgraph, type: owner }) =>
      [...owner.fields.values()].map((element) => ({ subgraph, type: owner, element })),
    );
    // `<schema>_<name>` means that subgraph's field, whether or not it is served with the prefix.
    const isAlias = (subgraph: SubgraphNames | undefined, { publicName }: SourceField): boolean =>
      subgraph !== undefined && subgraph.prefix + publicName === writtenName;
    const served =
      type?.fields.get(writtenName) ??
      added.find(([own, { delegation }]) =>
        isAlias(delegation && context.delegationPaths.get(delegation)?.author, own),
      )?.[1] ??
      native.flatMap(
        (one) => (isAlias(one.subgraph, one.element) && mergedField(context, one)) || [],
      )[0];

    const meant = native.filter((one) => {
      const { subgraph, type: owner, element } = one;
      if (subgraph.shows(owner, element)) return served && mergedField(context, one) === served;
      // A hidden root field has only its name in common with another subgraph's.
      const isNamed = element.publicName === writtenName || isAlias(subgraph, element);
      return isNamed && !(served && isRootType(owner.publicName));
    });
    return {
      own: [
        ...meant.map(({ element }) => element),
        ...added.flatMap(([own, field]) => (field === served ? [own] : [])),
      ],
      merged: [...new Set([served, ...meant.map((one) => mergedField(context, one))])].filter(
        (one) => one !== undefined,
      ),
    };
  }

  private mergedTypes(): TypeModel[] {
    const { types } = this.context.model;
    const all = this.definitions.map(({ subgraph, type }) =>
      types.get(subgraph.typeNames.get(type) ?? ''),
    );
    return [...new Set([this.type, ...all])].filter((type) => type !== undefined);
  }

  private describe(merged: FieldModel, field: SourceField): void {
    addAnnotations(merged, field);
    addListSize(merged, field.listSize);
    for (const argument of merged.args) {
      const written = field.args.find(({ name }) => name === argument.name);
      if (written) addAnnotations(argument, written);
    }
    addScopes(this.context, merged, field, this.extension.locate(field));
  }

  /** Hides or narrows what a rule matched, and notes the rule. `path` leads to it in the file. */
  private bind(
    path: readonly SourceElement[],
    { own, merged }: Match<SourceElement, Element>,
  ): void {
    const restrictions = path.at(-1)!;
    if (!isRestricted(restrictions) && !restrictions.ignored) return;
    for (const element of merged) {
      restrict(element, { profiles: restrictions.profiles });
      if (restrictions.inaccessible || restrictions.ignored) element.hidden = true;
    }
    const { context, author, extension } = this;
    const isDefinition = extension.base === extension.written && this.type?.sources.size === 0;
    if (isDefinition) return;
    const names = path.map(({ name }) => name);
    const location = extension.locate(path.at(1));
    const isOnOwnType = extension.base && !extension.base.root;
    const within = isOnOwnType
      ? [author, ...this.definitions.map((one) => one.subgraph)].map(({ name }) => name)
      : undefined;
    context.composedRules.push({
      author,
      rule: { kind: 'file', path: names, restrictions, location, targets: own, within },
    });
  }

  private compute(field: SourceField, type: TypeModel): void {
    const { model, report } = this.context;
    const merged = type.fields.get(field.name);
    const source = merged?.sources.find(({ subgraph }) => model.subgraphs.get(subgraph)?.local);
    if (!merged || !source) {
      const message = `${type.name}.${field.name} is @computed, but the gateway has no resolver for it.`;
      const remedy = 'Add one; until then the field is left out.';
      return report.warning(
        'COMPUTED_WITHOUT_RESOLVER',
        this.extension.locate(field),
        message,
        remedy,
      );
    }
    source.external = undefined;
    source.requires = field.requires;
    merged.sources = [source];
  }
}
