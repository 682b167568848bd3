import {
  getOrCreate,
  groupBy,
  type VisibleElements,
  type Work,
} from '../../../supergraph/src/index.js';
import { authorsOf, type CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { EMPTY_RECORD, entryOf, type NameRecord, type RuleBinding } from '../name-record.js';
import { isMisspelling, isSameTypeName, isSameWord } from '../source/similar-names.js';
import type { Rule, SourceSchema } from '../source/source-schema.js';
import { Coverage } from './coverage.js';
import { ElementIndex, type IndexedElement } from './element-index.js';

interface AuthoredRule {
  readonly author: SubgraphNames;
  readonly rule: Rule;
}

/** Indexes by subgraph. One is as good as the subgraph that it was made from, so it can be kept with it. */
export type ElementIndexes = WeakMap<SourceSchema, ElementIndex>;

/**
 * Refuses a graph in which a hiding or guarding rule misses the element that it is meant for: the one
 * that it covered before, or one that it nearly names. Returns what each rule covers now.
 */
export function* checkRules(
  context: CompositionContext,
  visible: VisibleElements,
  indexes: ElementIndexes,
): Work<NameRecord['rules']> {
  const own = authorsOf(context).flatMap((author) =>
    author.schema.rules.map((rule) => ({ author, rule })),
  );
  const check = new RuleCheck(context, new Coverage(context, visible), indexes);
  const previous = new Map(Object.entries(context.precedent.record?.rules ?? {}));
  // What an absent subgraph wrote is remembered for its return.
  const next = new Map([...previous].filter(([id]) => !check.isSettled(authorOf(id))));
  for (const [id, rules] of groupBy([...own, ...context.composedRules], idOf)) {
    const bindings = check.run(rules, previous.get(id));
    if (bindings.length > 0 || previous.has(id)) next.set(id, bindings);
    yield;
  }
  return Object.fromEntries([...next].sort(([left], [right]) => (left < right ? -1 : 1)));
}

/** A guard and a rule that hides are two rules, even on one name: two versions may mean different elements by it. */
function idOf({ author, rule }: AuthoredRule): string {
  const kind = rule.restrictions.access ? 'guard' : rule.kind;
  return `${kind} ${rule.path.join('.').replaceAll(' ', '')} ${author.name}`;
}

function authorOf(id: string): string {
  return id.split(' ').slice(2).join(' ');
}

class RuleCheck {
  constructor(
    private readonly context: CompositionContext,
    private readonly coverage: Coverage,
    private readonly indexes: ElementIndexes,
  ) {}

  /** Whether a subgraph is here whole. During a rollout, an element may be missing only for now. */
  isSettled(name: string): boolean {
    const subgraph = this.subgraph(name);
    return subgraph !== undefined && !subgraph.schema.definition.versions;
  }

  /** `rules` have the same author and names. `previous` is undefined if they never matched anything. */
  run(rules: readonly AuthoredRule[], previous: readonly RuleBinding[] | undefined): RuleBinding[] {
    const [first] = rules;
    const { kind, within } = first.rule;
    const candidates =
      kind === 'ignore'
        ? [first.author]
        : authorsOf(this.context).filter(({ name }) => within?.includes(name) ?? true);
    const targets = [...new Set(rules.flatMap(({ rule }) => rule.targets))].flatMap((target) => {
      for (const subgraph of [first.author, ...candidates]) {
        const element = this.indexOf(subgraph).find(target);
        if (element) return [element];
      }
      return [];
    });
    const bindings = targets.map((element) => this.indexOf(element).bindingOf(element));
    const lost = (previous ?? []).filter((old) => !bindings.some((one) => isSameElement(one, old)));

    const successorsByLost = new Map(
      lost.map((binding) => {
        const subgraph = this.subgraph(binding.subgraph);
        return [binding, subgraph ? this.indexOf(subgraph).successorsOf(binding) : []];
      }),
    );
    const replacements = (previous ?? []).flatMap((binding) => this.onNewTypes(binding));
    const successors = [...successorsByLost.values(), replacements]
      .flat()
      .filter((one) => !targets.includes(one));
    // A rule that once matched is spelt right.
    let nearMatches = this.renamedOwn(first, targets);
    if (targets.length === 0 && !previous && !this.awaitsOwner(first.rule))
      nearMatches = candidates.flatMap((subgraph) => this.nearMatches(subgraph, first.rule));
    for (const { rule } of rules) {
      const isMissed = (element: IndexedElement): boolean =>
        !targets.includes(element) && this.coverage.isOpen(element, rule.restrictions);
      const lapsed = successors.find(isMissed);
      const mismatched = lapsed ? undefined : nearMatches.find(isMissed);
      if (lapsed) this.reportLapse(rule, lapsed);
      if (mismatched) this.reportMismatch(rule, mismatched);
    }
    const watched = [...successorsByLost].flatMap(([binding, found]) =>
      this.keepWatching(binding, found),
    );
    return [...bindings, ...watched].filter(
      (binding, index, all) => all.findIndex((one) => isSameElement(one, binding)) === index,
    );
  }

  /** A type that was served before was open then too, so only a new one can have taken the field's data. */
  private onNewTypes(binding: RuleBinding): IndexedElement[] {
    const { record = EMPTY_RECORD } = this.context.precedent;
    const subgraph = this.subgraph(binding.subgraph);
    if (!subgraph || binding.traits.length === 0) return [];
    return this.indexOf(subgraph)
      .replacementsOf(binding)
      .filter(({ chain: [type] }) => !entryOf(record, subgraph.typeName(type.name)));
  }

  /** An element that the rule no longer covers may yet come back, or out of hiding. */
  private keepWatching(binding: RuleBinding, successors: readonly IndexedElement[]): RuleBinding[] {
    if (!this.isSettled(binding.subgraph)) return [binding];
    if (successors.length === 0) return [withoutTraits(binding)];
    return successors
      .filter((element) => !this.coverage.servedName(element))
      .map((element) => {
        const own = this.indexOf(element).bindingOf(element);
        return element.chain.at(-1)!.dropped ? withoutTraits(own) : own;
      });
  }

  /** The name is reserved for a subgraph that is away, so the rule is for that one's element. */
  private awaitsOwner({ kind, path }: Rule): boolean {
    const { record = EMPTY_RECORD } = this.context.precedent;
    const entries = [path[0], path.slice(0, 2).join('.')].map((name) => entryOf(record, name));
    return (
      kind === 'file' &&
      entries.some((entry) => entry?.owners.every((name) => !this.subgraph(name)))
    );
  }

  private nearMatches(subgraph: SubgraphNames, { path }: Rule): IndexedElement[] {
    const isNear = (written: string, name: string, index: number): boolean =>
      isMisspelling(written, name) ||
      isSameWord(written, subgraph.prefix + name) ||
      (index === 0 && isSameTypeName(written, name));
    return this.indexOf(subgraph).all.filter(
      ({ chain }) =>
        chain.length === path.length &&
        chain.every(
          ({ name, publicName }, index) =>
            isNear(path[index], name, index) || isNear(path[index], publicName, index),
        ),
    );
  }

  /** A file's rule may match another subgraph's element by the name that its own had before a rename. */
  private renamedOwn(
    { author, rule }: AuthoredRule,
    targets: readonly IndexedElement[],
  ): IndexedElement[] {
    if (rule.kind === 'ignore' || targets.some(({ schema }) => schema === author.schema)) return [];
    return this.indexOf(author).all.filter(
      ({ chain, coordinate }) =>
        coordinate === rule.path.join('.') &&
        chain.some(({ name, publicName }) => name !== publicName),
    );
  }

  private reportLapse(rule: Rule, element: IndexedElement): void {
    const name = this.nameFor(rule, element);
    this.report(
      'RULE_LAPSED',
      rule,
      element,
      `no longer covers what it did. "${element.schema.name}" would serve that as ${name}, without the rule.`,
      `Add the same rule for ${name}. If it is meant to be open, remove the old rule first.`,
    );
  }

  private reportMismatch(rule: Rule, element: IndexedElement): void {
    const name = this.nameFor(rule, element);
    this.report(
      'RULE_MISMATCH',
      rule,
      element,
      `misses ${name} of "${element.schema.name}", which would be served without it.`,
      `Write ${name} in the rule, or remove the rule.`,
    );
  }

  /** The subgraph with the open element is the one to set aside, wherever the rule is written. */
  private report(
    code: string,
    rule: Rule,
    element: IndexedElement,
    what: string,
    remedy: string,
  ): void {
    const { restrictions, path, location } = rule;
    const verb = restrictions.access ? 'guards' : 'hides';
    const isGateway = element.schema === this.context.gatewayFiles.schema;
    const subgraph = isGateway ? undefined : element.schema.name;
    const message = `The rule in ${location.source?.name} that ${verb} ${printPath(path)} ${what}`;
    this.context.report.error(
      code,
      { ...location, subgraph, coordinate: printPath(path) },
      message,
      remedy,
    );
  }

  /** Ignore rules use the service's own names, and files the public ones. */
  private nameFor({ kind }: Rule, element: IndexedElement): string {
    if (kind === 'ignore') return printPath(element.chain.map(({ name }) => name));
    return printPath(
      this.coverage.servedName(element) ?? element.chain.map(({ publicName }) => publicName),
    );
  }

  private subgraph(name: string): SubgraphNames | undefined {
    const { subgraphs, gatewayFiles } = this.context;
    return name === gatewayFiles.name ? gatewayFiles : subgraphs.get(name);
  }

  private indexOf({ schema }: { readonly schema: SourceSchema }): ElementIndex {
    return getOrCreate(this.indexes, schema, () => new ElementIndex(schema));
  }
}

function isSameElement(left: RuleBinding, right: RuleBinding): boolean {
  return left.subgraph === right.subgraph && left.path.join() === right.path.join();
}

/** For an element that is gone. Only one of its very name counts as its return. */
function withoutTraits(binding: RuleBinding): RuleBinding {
  return { ...binding, traits: [], lookalikes: [], returnedBy: undefined, siblings: undefined };
}

function printPath([type, child, argument]: readonly string[]): string {
  return type + (child ? `.${child}` : '') + (argument ? `(${argument}:)` : '');
}
