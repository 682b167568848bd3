import type { VariableDefinitionNode } from 'graphql';
import { getOrCreate, groupBy } from '../../../../supergraph/src/index.js';
import {
  JOIN_ALIAS,
  type CallFetch,
  type OperationType,
  type RemoteFetch,
  type RootFetch,
} from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type {
  DelegationGroup,
  FetchGroup,
  LookupGroup,
  OutgoingField,
  OutgoingSelection,
  RootGroup,
} from '../fetch-graph/fetch-group.js';
import type { FragmentDirectives } from '../select/fragment-directives.js';
import { InputPrinter } from './input-printer.js';

/** Brackets a variable's index in a text. Printed strings have it escaped, so it means nothing else. */
const VARIABLE_MARK = '\0';

/** What all the fetches of one plan share. */
export interface PrintingTables {
  readonly variablesByName: ReadonlyMap<string, VariableDefinitionNode>;
  readonly fragmentNamesByText: Map<string, string>;
}

/** Prints what one group sends, in its subgraph's own names. */
export class FetchPrinter {
  private readonly inputs: InputPrinter;
  private readonly fragments = new Set<string>();
  private readonly spreadsBySelection = new Map<OutgoingSelection, string>();

  constructor(
    private readonly context: PlanningContext,
    private readonly tables: PrintingTables,
    private readonly group: FetchGroup,
  ) {
    this.inputs = new InputPrinter(context, tables.variablesByName, group.subgraph);
  }

  root({ selection, operationType }: RootGroup): RootFetch {
    const selections = this.selections(selection);
    return { selections, ...this.operation(operationType) };
  }

  call(group: LookupGroup | DelegationGroup): CallFetch {
    const { segments, variables } = group.call;
    const join = joinOf(group);
    const printed = segments.reduceRight(
      (inner, { field, constants, variables: indexes }) => {
        const args = parenthesised([...constants, ...indexes.map((index) => this.variable(index))]);
        return inner ? `${field}${args} { ${inner} }` : field + args;
      },
      this.result(group, join),
    );
    return {
      text: printed
        .split(VARIABLE_MARK)
        .map((piece, index) => (index % 2 === 1 ? Number(piece) : piece)),
      fields: segments.map(({ field }) => field),
      join,
      inputVariables: variables.map(({ name, type }, index) => ({
        name,
        type,
        isList: join !== 'one' && segments.some((segment) => segment.variables.includes(index)),
      })),
      ...this.operation(group.kind === 'lookup' ? 'query' : group.operationType),
    };
  }

  /** Called last, when the variables and fragments that the selections use are known. */
  private operation(operationType: OperationType): RemoteFetch {
    const { definition } = this.context;
    const isClients = operationType === (definition.operation as string);
    return {
      operationType,
      directives: isClients
        ? this.inputs.directives(definition.directives, operationType.toUpperCase())
        : '',
      variables: [...this.inputs.variables.values()],
      fragments: [...this.fragments],
    };
  }

  /** The selection at the end of a call. One that is repeated for each object goes into a fragment. */
  private result(group: LookupGroup | DelegationGroup, join: CallFetch['join']): string {
    const { selection, node } = group;
    if (!selection) return '';
    const isRepeated = join === 'one' && node.path.length > 0;
    if (group.kind === 'delegation')
      return isRepeated ? this.spread(selection) : this.selections(selection);
    const { joinBy } = group.lookup;
    if (joinBy === undefined && !isRepeated) return this.selections(selection);
    const [[typeName, fields]] = selection.fieldsByType;
    const body = this.fields(typeName, [...fields.values()]);
    if (joinBy !== undefined)
      return `... on ${this.ownName(typeName)} { ${JOIN_ALIAS}: ${joinBy} ${body} }`;
    return body.includes(VARIABLE_MARK)
      ? this.selections(selection)
      : this.fragment(typeName, body);
  }

  private selections(selection: OutgoingSelection): string {
    const { typeName, fieldsByType, needsTypename } = selection;
    const hoisted = this.hoistable(selection);
    const direct = [...(fieldsByType.get(typeName ?? '')?.values() ?? []), ...hoisted.values()];
    const conditional = [...fieldsByType]
      .filter(([name]) => name !== typeName)
      .map(
        ([name, fields]) =>
          [name, [...fields.values()].filter(({ alias }) => !hoisted.has(alias))] as const,
      )
      .filter(([, fields]) => fields.length > 0);
    const repeated = repeatedSelections(conditional.flatMap(([, fields]) => fields));
    const printed = conditional.map(
      ([name, fields]) => `... on ${this.ownName(name)} { ${this.fields(name, fields, repeated)} }`,
    );
    if (direct.length > 0) printed.unshift(this.fields(typeName!, direct));
    if (needsTypename || printed.length === 0) printed.unshift('__typename');
    return printed.join(' ');
  }

  /** The fields that every possible type asks for alike, and that their interface has too. */
  private hoistable({ typeName, fieldsByType }: OutgoingSelection): Map<string, OutgoingField> {
    const { types } = this.context;
    const { subgraph } = this.group;
    const contract = typeName === undefined ? undefined : types.get(typeName);
    if (contract?.kind !== 'interface') return new Map();
    const [first, ...others] = types
      .possibleTypesIn(contract, subgraph)
      .map((name) => fieldsByType.get(name));
    const isCommon = ([alias, { request, source, selection }]: [
      string,
      OutgoingField,
    ]): boolean => {
      const promised = contract.fields.get(request.field.name);
      const own = promised?.sources.find((one) => one.subgraph === subgraph);
      const asksAlike = (fields: typeof first): boolean =>
        fields?.has(alias) === true &&
        fields.get(alias)!.selection === selection &&
        !fields.get(alias)!.source.sentDefaults &&
        !fields.get(alias)!.request.fragments;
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
    typeName: string,
    fields: readonly OutgoingField[],
    repeated?: ReadonlySet<OutgoingSelection>,
  ): string {
    this.context.effort.spend(fields.length / 4);
    const printed: string[] = [];
    let from = 0;
    fields.forEach((field, index) => {
      printed.push(this.field(field, repeated));
      const { fragments } = field.request;
      if (fragments && fragments === fields[index + 1]?.request.fragments) return;
      if (fragments)
        printed.push(this.enclose(typeName, printed.splice(from).join(' '), fragments));
      from = printed.length;
    });
    return printed.join(' ');
  }

  private field(
    field: OutgoingField,
    repeated: ReadonlySet<OutgoingSelection> | undefined,
  ): string {
    const { alias, source, selection, condition } = field;
    const head =
      (alias === source.name ? alias : `${alias}: ${source.name}`) +
      this.argumentsAndDirectives(field) +
      (condition === undefined ? '' : ` @include(${this.variable(condition)})`);
    if (!selection) return head;
    return `${head} { ${repeated?.has(selection) ? this.spread(selection) : this.selections(selection)} }`;
  }

  /** Puts fields back into those of the client's fragments that have directives for this subgraph. */
  private enclose(
    typeName: string,
    body: string,
    fragments: readonly FragmentDirectives[],
  ): string {
    return fragments.reduceRight((inner, { location, directives, onDefinition }) => {
      // A named fragment cannot hold the variables of one call.
      if (location === 'INLINE_FRAGMENT' || inner.includes(VARIABLE_MARK)) {
        const printed = this.inputs.directives([...directives, ...onDefinition], 'INLINE_FRAGMENT');
        return printed ? `... on ${this.ownName(typeName)}${printed} { ${inner} }` : inner;
      }
      const own = this.inputs.directives(directives, location);
      const defined = this.inputs.directives(onDefinition, 'FRAGMENT_DEFINITION');
      return own || defined ? this.fragment(typeName, inner, defined) + own : inner;
    }, body);
  }

  private argumentsAndDirectives({ request, source, variables }: OutgoingField): string {
    const directives = (): string => this.inputs.directives(request.directives);
    if (request.field.args.length === 0 && variables.length === 0) return directives();
    const filled = variables.map((index) => this.variable(index));
    return parenthesised([...this.inputs.arguments(request, source), ...filled]) + directives();
  }

  private spread(selection: OutgoingSelection): string {
    return getOrCreate(this.spreadsBySelection, selection, () =>
      this.fragment(selection.typeName!, this.selections(selection)),
    );
  }

  private fragment(typeName: string, body: string, directives = ''): string {
    const { fragmentNamesByText } = this.tables;
    const text = `on ${this.ownName(typeName)}${directives} { ${body} }`;
    const name = getOrCreate(fragmentNamesByText, text, () => `F${fragmentNamesByText.size}`);
    this.fragments.add(`fragment ${name} ${text}`);
    return `...${name}`;
  }

  private variable(index: number): string {
    const { call } = this.group as LookupGroup | DelegationGroup;
    return `${call.variables[index].name}: ${VARIABLE_MARK}${index}${VARIABLE_MARK}`;
  }

  private ownName(typeName: string): string {
    return this.context.types.ownName(typeName, this.group.subgraph);
  }
}

function joinOf(group: LookupGroup | DelegationGroup): CallFetch['join'] {
  if (group.kind === 'delegation' || !group.lookup.many) return 'one';
  const { lookup } = group;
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
