import { Kind, type DirectiveNode, type ValueNode, type VariableDefinitionNode } from 'graphql';
import {
  getOrCreate,
  groupBy,
  namedType,
  printArguments,
  printTypeNode,
  withNamedType,
} from '../../../supergraph/src/index.js';
import {
  JOIN_KEY,
  type CallFetch,
  type ForwardedVariable,
  type InputRenames,
  type RootFetch,
} from '../plan.js';
import type { Context } from './context.js';
import type { DraftStep, OutgoingField, OutgoingSelection } from './draft.js';
import { defaultOf, printRenamed } from './renames.js';

/** Brackets a slot's index in a text. Printed strings have it escaped, so it means nothing else. */
const SLOT_MARK = '\0';

/** What all the fetches of one plan share. */
export interface PrintingTables {
  readonly variablesByName: ReadonlyMap<string, VariableDefinitionNode>;
  readonly fragmentNamesByText: Map<string, string>;
}

/** Prints what one step sends, in its subgraph's own names. */
export class FetchPrinter {
  private readonly variables = new Map<string, ForwardedVariable>();
  private readonly fragments = new Set<string>();
  private readonly spreadsBySelection = new Map<OutgoingSelection, string>();

  constructor(
    private readonly context: Context,
    private readonly tables: PrintingTables,
    private readonly step: DraftStep,
  ) {}

  print(): RootFetch | CallFetch {
    const { operationType, segments, selection, slots } = this.step;
    const own = segments
      ? this.call(segments)
      : { kind: 'root' as const, selections: this.selections(selection!) };
    const { definition } = this.context;
    const common = {
      operationType,
      directives:
        operationType === (definition.operation as string)
          ? this.directives(definition.directives, operationType.toUpperCase())
          : '',
      variables: [...this.variables.values()],
      fragments: [...this.fragments],
    };
    if (own.kind === 'root') return { ...own, ...common };
    return { ...own, ...common, slots: slots.map(({ name, type }) => ({ name, type })) };
  }

  private call(
    segments: NonNullable<DraftStep['segments']>,
  ): Pick<CallFetch, 'kind' | 'text' | 'fields' | 'join'> {
    const join = joinOf(this.step);
    const text = segments.reduceRight((inner, { field, constants, slots }) => {
      const args = parenthesised([...constants, ...slots.map((index) => this.slot(index))]);
      return inner ? `${field}${args} { ${inner} }` : field + args;
    }, this.result(join));
    const pieces = text
      .split(SLOT_MARK)
      .map((piece, index) => (index % 2 === 1 ? Number(piece) : piece));
    return { kind: 'call', text: pieces, fields: segments.map(({ field }) => field), join };
  }

  private result(join: CallFetch['join']): string {
    const { selection, lookup, position } = this.step;
    if (!selection) return '';
    const isRepeated = join === 'one' && position.parent !== undefined;
    if (!lookup) return isRepeated ? this.spread(selection) : this.selections(selection);
    if (lookup.joinBy === undefined && !isRepeated) return this.selections(selection);
    const [[typeName, fields]] = selection.fieldsByType;
    const body = this.fields([...fields.values()]);
    if (lookup.joinBy !== undefined)
      return `... on ${this.ownName(typeName)} { ${JOIN_KEY}: ${lookup.joinBy} ${body} }`;
    return body.includes(SLOT_MARK) ? this.selections(selection) : this.fragment(typeName, body);
  }

  private selections(selection: OutgoingSelection): string {
    const { typeName, fieldsByType, needsTypename } = selection;
    const hoisted = this.hoistable(selection);
    const direct = [...(fieldsByType.get(typeName ?? '')?.values() ?? []), ...hoisted.values()];
    const conditional = [...fieldsByType]
      .filter(([name]) => name !== typeName)
      .map(
        ([name, fields]) =>
          [name, [...fields.values()].filter(({ key }) => !hoisted.has(key))] as const,
      )
      .filter(([, fields]) => fields.length > 0);
    const repeated = repeatedSelections(conditional.flatMap(([, fields]) => fields));
    const printed = conditional.map(
      ([name, fields]) => `... on ${this.ownName(name)} { ${this.fields(fields, repeated)} }`,
    );
    if (direct.length > 0) printed.unshift(this.fields(direct));
    if (needsTypename || printed.length === 0) printed.unshift('__typename');
    return printed.join(' ');
  }

  /** The fields that every possible type asks for alike, and that their interface has too. */
  private hoistable({ typeName, fieldsByType }: OutgoingSelection): Map<string, OutgoingField> {
    const { types } = this.context;
    const { subgraph } = this.step;
    const contract = typeName === undefined ? undefined : types.get(typeName);
    if (contract?.kind !== 'interface') return new Map();
    const [first, ...others] = types
      .possibleTypesIn(contract, subgraph)
      .map((name) => fieldsByType.get(name));
    const isCommon = ([key, { request, source, selection }]: [string, OutgoingField]): boolean => {
      const promised = contract.fields.get(request.field.name);
      const own = promised?.sources.find((one) => one.subgraph === subgraph);
      const asksAlike = (fields: typeof first): boolean =>
        fields?.has(key) === true &&
        fields.get(key)!.selection === selection &&
        !fields.get(key)!.source.sentDefaults;
      const takesArguments = request.args.every(({ name }) =>
        promised?.args.some((one) => one.name === name.value && !one.hidden),
      );
      return (
        own?.type === source.type &&
        own.name === source.name &&
        takesArguments &&
        [first, ...others].every(asksAlike)
      );
    };
    return new Map([...(first ?? [])].filter(isCommon));
  }

  private fields(
    fields: readonly OutgoingField[],
    repeated?: ReadonlySet<OutgoingSelection>,
  ): string {
    this.context.effort.spend(fields.length / 4);
    return fields
      .map((field) => {
        const { key, source, selection } = field;
        const head =
          (key === source.name ? key : `${key}: ${source.name}`) +
          this.argumentsAndDirectives(field);
        if (!selection) return head;
        return `${head} { ${repeated?.has(selection) ? this.spread(selection) : this.selections(selection)} }`;
      })
      .join(' ');
  }

  private argumentsAndDirectives({ request, source, slots }: OutgoingField): string {
    const { field, directives } = request;
    if (field.args.length === 0 && slots.length === 0) return this.directives(directives);
    const { renames, decisions } = this.context;
    // An unset variable would let the subgraph apply its own default, in place of the public one.
    let args = request.args.filter(
      ({ name, value }) =>
        value.kind !== Kind.VARIABLE ||
        !source.sentDefaults?.includes(name.value) ||
        decisions.ask({ kind: 'isSet', name: value.name.value }),
    );
    args = args.map((node) => {
      const { type = '' } = field.args.find(({ name }) => name === node.name.value) ?? {};
      return {
        ...node,
        value: this.withSettledFields(node.value, renames.of(type, source.subgraph)),
      };
    });
    for (const { name, value } of args) {
      // A nullable variable may stand for a required argument only if one of the two has a default.
      const isSet = value.kind === Kind.VARIABLE && source.sentDefaults?.includes(name.value);
      this.forward(value, isSet ? defaultOf(field, name.value) : undefined);
    }
    const filled = slots.map((index) => this.slot(index));
    const printed = parenthesised([...renames.printArguments(field, source, args), ...filled]);
    return printed + this.directives(directives);
  }

  /** The same for the fields of an input literal: an unset variable gives way to the default. */
  private withSettledFields(node: ValueNode, renames: InputRenames | undefined): ValueNode {
    if (renames && node.kind === Kind.LIST)
      return { ...node, values: node.values.map((item) => this.withSettledFields(item, renames)) };
    if (!renames || node.kind !== Kind.OBJECT) return node;
    const fields = node.fields.flatMap((entry) => {
      const { value } = entry;
      const own = renames.get(entry.name.value);
      if (value.kind !== Kind.VARIABLE || !own?.fallback)
        return [{ ...entry, value: this.withSettledFields(value, own?.renames) }];
      if (!this.context.decisions.ask({ kind: 'isSet', name: value.name.value })) return [];
      this.forward(value, own.fallback.node);
      return [entry];
    });
    return { ...node, fields };
  }

  /** Those of the client's directives that this subgraph defines. */
  private directives(nodes: readonly DirectiveNode[] = [], location = 'FIELD'): string {
    const { subgraph } = this.step;
    const { directives } = this.context.supergraph.model;
    let printed = '';
    for (const { name, arguments: args = [] } of nodes) {
      const { subgraphs, misfits } = directives.get(name.value) ?? {};
      if (!subgraphs?.includes(subgraph) || misfits?.includes(`${subgraph} ${location}`)) continue;
      for (const { value } of args) this.forward(value);
      printed += ` @${name.value}${printArguments(args)}`;
    }
    return printed;
  }

  private forward(node: ValueNode, unusedDefault?: ValueNode): void {
    if (node.kind === Kind.LIST) node.values.forEach((item) => this.forward(item));
    if (node.kind === Kind.OBJECT) node.fields.forEach(({ value }) => this.forward(value));
    if (node.kind !== Kind.VARIABLE) return;
    const name = node.name.value;
    if (unusedDefault) this.variables.delete(name);
    getOrCreate(this.variables, name, () => {
      const { type: typeNode, defaultValue = unusedDefault } =
        this.tables.variablesByName.get(name)!;
      const type = printTypeNode(typeNode);
      const renames = this.context.renames.of(type, this.step.subgraph);
      const fallback = defaultValue ? ` = ${printRenamed(defaultValue, renames)}` : '';
      return {
        name,
        renames,
        definition: `$${name}: ${withNamedType(type, this.ownName(namedType(type)))}${fallback}`,
      };
    });
  }

  private spread(selection: OutgoingSelection): string {
    return getOrCreate(this.spreadsBySelection, selection, () =>
      this.fragment(selection.typeName!, this.selections(selection)),
    );
  }

  private fragment(typeName: string, body: string): string {
    const { fragmentNamesByText } = this.tables;
    const text = `on ${this.ownName(typeName)} { ${body} }`;
    const name = getOrCreate(fragmentNamesByText, text, () => `F${fragmentNamesByText.size}`);
    this.fragments.add(`fragment ${name} ${text}`);
    return `...${name}`;
  }

  private slot(index: number): string {
    return `${this.step.slots[index].name}: ${SLOT_MARK}${index}${SLOT_MARK}`;
  }

  private ownName(typeName: string): string {
    return this.context.types.ownName(typeName, this.step.subgraph);
  }
}

function joinOf({ lookup, oneAtATime }: DraftStep): CallFetch['join'] {
  if (!lookup?.many) return 'one';
  if (oneAtATime) return 'first';
  if (lookup.joinBy !== undefined) return 'key';
  return lookup.call ? 'leadingPositions' : 'position';
}

/** A selection that several types share goes into a fragment, or nesting would multiply its text. */
function repeatedSelections(fields: readonly OutgoingField[]): Set<OutgoingSelection> {
  const groups = groupBy(fields, ({ selection }) => selection);
  return new Set(
    [...groups].flatMap(([selection, same]) => (selection && same.length > 1 ? [selection] : [])),
  );
}

function parenthesised(args: readonly string[]): string {
  return args.length > 0 ? `(${args.join(', ')})` : '';
}
