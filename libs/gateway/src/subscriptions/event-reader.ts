import {
  Kind,
  parse,
  valueFromASTUntyped,
  type FieldNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { copyData, stringifyExactJson, type SubgraphRequest } from '../../../executor/src/index.js';
import { getOrCreate } from '../../../supergraph/src/index.js';
import { isJsonObject } from '../core/index.js';

/** Gives a copy of an event for the executor, which writes into what it is given. */
export type EventReader = (event: unknown) => unknown;

/**
 * Reads the events of a stream that was opened with `sent` as if `needed` had been sent. Undefined
 * if they lack something that `needed` selects. So a subscription that loses a field keeps its
 * stream, and misses no event.
 */
export function eventReader(
  sent: SubgraphRequest,
  needed: SubgraphRequest,
): EventReader | undefined {
  if (sent.subgraph !== needed.subgraph) return undefined;
  if (needed.exactNumbers && !sent.exactNumbers) return undefined;
  const isSame =
    sent.query === needed.query &&
    stringifyExactJson(sent.variables) === stringifyExactJson(needed.variables);
  if (isSame) return copyData;
  const [wide, narrow] = [new UpstreamDocument(sent), new UpstreamDocument(needed)];
  if (!wide.covers(narrow)) return undefined;
  const selected = new SelectedFields(narrow, [narrow.root]);
  return (event) => {
    if (!isJsonObject(event)) return event;
    const { data, errors } = event;
    return {
      data: selected.pick(data),
      errors: Array.isArray(errors) ? errors.filter((error) => selected.concerns(error)) : errors,
    };
  };
}

class UpstreamDocument {
  readonly root: SelectionSetNode = { kind: Kind.SELECTION_SET, selections: [] };
  private readonly fragments = new Map<string, SelectionSetNode>();

  constructor(private readonly request: SubgraphRequest) {
    for (const node of parse(request.query, { noLocation: true }).definitions) {
      if (node.kind === Kind.OPERATION_DEFINITION) this.root = node.selectionSet;
      if (node.kind === Kind.FRAGMENT_DEFINITION) {
        this.fragments.set(node.name.value, node.selectionSet);
      }
    }
  }

  /** Whether it selects all that `other` does, with the same aliases and arguments. */
  covers(other: UpstreamDocument): boolean {
    // A fragment may be spread in many places, and is compared once.
    const verdicts = new Map<SelectionSetNode, Map<SelectionSetNode, boolean>>();
    const holds = (own?: SelectionSetNode, needed?: SelectionSetNode): boolean => {
      if (!own || !needed) return own === needed;
      const known = getOrCreate(verdicts, own, () => new Map<SelectionSetNode, boolean>());
      return getOrCreate(known, needed, () => isPlaceholder(needed) || holdsEach(own, needed));
    };
    const holdsEach = (own: SelectionSetNode, needed: SelectionSetNode): boolean => {
      const available = this.selectionsIn(own);
      return other
        .selectionsIn(needed)
        .every(([signature, below]) =>
          available.some((one) => one[0] === signature && holds(one[1], below)),
        );
    };
    return holds(this.root, other.root);
  }

  /** The fields of a selection set, those of its fragments included. */
  fieldsIn({ selections }: SelectionSetNode): FieldNode[] {
    return selections.flatMap((node) =>
      node.kind === Kind.FIELD ? [node] : this.fieldsIn(this.bodyOf(node)),
    );
  }

  /** The planner spreads a named fragment only where its type condition always holds. */
  private selectionsIn({ selections }: SelectionSetNode): [string, SelectionSetNode?][] {
    return selections.flatMap((node): [string, SelectionSetNode?][] =>
      node.kind === Kind.FRAGMENT_SPREAD
        ? this.selectionsIn(this.bodyOf(node))
        : [[this.signatureOf(node), node.selectionSet]],
    );
  }

  private signatureOf(node: Exclude<SelectionNode, { kind: Kind.FRAGMENT_SPREAD }>): string {
    if (node.kind === Kind.INLINE_FRAGMENT) return `... on ${node.typeCondition?.name.value}`;
    const values = (node.arguments ?? []).map(({ name, value }) => ({
      name: name.value,
      value: valueFromASTUntyped(value, this.request.variables),
    }));
    return `${aliasOf(node)}: ${node.name.value} ${stringifyExactJson(values)}`;
  }

  private bodyOf(node: Exclude<SelectionNode, FieldNode>): SelectionSetNode {
    return node.kind === Kind.INLINE_FRAGMENT
      ? node.selectionSet
      : (this.fragments.get(node.name.value) as SelectionSetNode);
  }
}

/** The fields that a document selects at one path of the response. */
class SelectedFields {
  private known: Map<string, SelectedFields> | undefined;

  constructor(
    private readonly document: UpstreamDocument,
    private readonly sets: readonly SelectionSetNode[],
  ) {}

  pick(value: unknown): unknown {
    if (this.sets.length === 0) return copyData(value);
    if (Array.isArray(value)) return value.map((item) => this.pick(item));
    if (!isJsonObject(value)) return value;
    const present = [...this.byAlias].filter(([alias]) => Object.hasOwn(value, alias));
    return Object.fromEntries(present.map(([alias, below]) => [alias, below.pick(value[alias])]));
  }

  /** False for the error of a field that is not selected. */
  concerns(error: unknown): boolean {
    const path: unknown[] = isJsonObject(error) && Array.isArray(error.path) ? error.path : [];
    return this.reaches(path.filter((key) => typeof key === 'string'));
  }

  private reaches([alias, ...rest]: string[]): boolean {
    if (alias === undefined || this.sets.length === 0) return true;
    return this.byAlias.get(alias)?.reaches(rest) ?? false;
  }

  private get byAlias(): Map<string, SelectedFields> {
    if (this.known) return this.known;
    const setsByAlias = new Map<string, Set<SelectionSetNode>>();
    for (const field of this.sets.flatMap((set) => this.document.fieldsIn(set))) {
      const sets = getOrCreate(setsByAlias, aliasOf(field), () => new Set<SelectionSetNode>());
      if (field.selectionSet) sets.add(field.selectionSet);
    }
    return (this.known = new Map(
      [...setsByAlias].map(([alias, sets]) => [
        alias,
        new SelectedFields(this.document, [...sets]),
      ]),
    ));
  }
}

function aliasOf({ alias, name }: FieldNode): string {
  return (alias ?? name).value;
}

/** A selection set cannot be empty, so the planner writes `{ __typename }` where it needs nothing. */
function isPlaceholder({ selections: [first, ...rest] }: SelectionSetNode): boolean {
  return rest.length === 0 && first.kind === Kind.FIELD && aliasOf(first) === '__typename';
}
