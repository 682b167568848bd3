import type { FieldNode } from 'graphql';
import {
  append,
  getOrCreate,
  isComposite,
  itemType,
  printArguments,
  type FieldModel,
  type FieldSelection,
  type FieldSet,
  type TypeIndex,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import type { CostFormula, FieldTerm, SelectionTerm } from '../../plan.js';
import type {
  ResponseField,
  ResponseObject,
  ResponseValue,
} from '../fetch-graph/planned-response.js';

/** The fields that the plan fetches, for the client or as inputs. Those that are free are left out. */
export function costFormula(types: TypeIndex, response: ResponseObject): CostFormula {
  return { types, root: new FormulaWriter(types).selection([response]) };
}

class FormulaWriter {
  private readonly termsByValue = new Map<ResponseValue, SelectionTerm>();

  constructor(private readonly types: TypeIndex) {}

  selection(objects: Iterable<ResponseObject>): SelectionTerm {
    const termsByOrigin = new Map<FieldNode | string, FieldTerm[]>();
    for (const { fields } of objects) {
      for (const field of fields) {
        const { model, node } = field.selected;
        if (!model || field.alias === undefined) continue;
        const term = this.term(
          model,
          node.arguments,
          field.below && this.below(field.below),
          false,
        );
        if (term) append(termsByOrigin, node, term);
        const requires = requiresOf(model, field.subgraph);
        if (!requires) continue;
        const inputs = requires.filter((input) => !asksFor(fields, input));
        this.addInputs(termsByOrigin, field.parentType, inputs, [model]);
      }
    }
    return { fields: [...termsByOrigin.values()], isShared: false };
  }

  private below(value: ResponseValue): SelectionTerm {
    const known = this.termsByValue.get(value);
    if (known) known.isShared = true;
    return getOrCreate(this.termsByValue, value, () =>
      this.selection(value.kind === 'object' ? [value.object] : value.objectsByType.values()),
    );
  }

  /** `needers` are the fields that wait for these inputs, which ends a cycle between subgraphs. */
  private addInputs(
    termsByName: Map<FieldNode | string, FieldTerm[]>,
    parent: TypeModel,
    inputs: FieldSet,
    needers: readonly FieldModel[],
  ): void {
    for (const { name, arguments: args, on, selections } of inputs) {
      const type = (on && this.types.find(on.at(-1)!)) ?? parent;
      const model = type.fields.get(name);
      if (!model || needers.includes(model)) continue;
      const term = this.term(
        model,
        args,
        selections && this.inputsBelow(model, selections, needers),
        true,
      );
      if (term) append(termsByName, name, term);
      this.addInputs(termsByName, type, requiresOf(model) ?? [], [...needers, model]);
    }
  }

  private inputsBelow(
    model: FieldModel,
    inputs: FieldSet,
    needers: readonly FieldModel[],
  ): SelectionTerm {
    const termsByName = new Map<string, FieldTerm[]>();
    this.addInputs(termsByName, this.types.find(model.type)!, inputs, needers);
    return { fields: [...termsByName.values()], isShared: false };
  }

  private term(
    model: FieldModel,
    args: FieldNode['arguments'],
    below: SelectionTerm | undefined,
    isInput: boolean,
  ): FieldTerm | undefined {
    const type = this.types.find(model.type);
    const weight = model.cost ?? type?.cost ?? Number(isComposite(type));
    if (weight === 0 && !below && !args?.length && !model.listSize) return undefined;
    return { model, args, weight, isList: itemType(model.type) !== undefined, below, isInput };
  }
}

function requiresOf({ delegation, sources }: FieldModel, subgraph?: string): FieldSet | undefined {
  if (delegation) return delegation.requires;
  for (const source of sources)
    if (source.requires && source.subgraph === (subgraph ?? source.subgraph))
      return source.requires;
  return undefined;
}

/** Then the input is fetched once, and counted as the client's. */
function asksFor(fields: readonly ResponseField[], input: FieldSelection): boolean {
  const isSame = ({ selected: { node }, alias }: ResponseField): boolean =>
    alias !== undefined &&
    node.name.value === input.name &&
    printArguments(node.arguments) === printArguments(input.arguments);
  return !input.selections && fields.some(isSame);
}
