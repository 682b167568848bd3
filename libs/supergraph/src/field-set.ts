import {
  Kind,
  parse,
  type ArgumentNode,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { printArguments } from './literals.js';

export interface FieldSelection {
  readonly name: string;
  readonly arguments?: readonly ArgumentNode[];
  /** Type conditions, all of which the object must meet. */
  readonly on?: readonly string[];
  readonly selections?: FieldSet;
}

/** The fields of a key, or those that a field requires or provides. */
export type FieldSet = readonly FieldSelection[];

/** Reads a selection set whose outer braces are optional. Throws on anything but plain fields. */
export function parseFieldSet(text: string): FieldSet {
  if (text.trim() === '') return [];
  if (/^[_a-z]\w*$/i.test(text)) return [{ name: text }];
  const source = text.trimStart().startsWith('{') ? text : `{${text}\n}`;
  const { definitions } = parse(source, { noLocation: true, maxTokens: 2000 });
  if (definitions.length > 1) throw new Error('It holds more than one selection set.');
  return flatten((definitions[0] as OperationDefinitionNode).selectionSet, undefined);
}

function flatten(set: SelectionSetNode, on: readonly string[] | undefined): FieldSelection[] {
  return set.selections.flatMap((node): FieldSelection[] => {
    if (node.directives?.length) throw new Error('Directives are not allowed in it.');
    if (node.kind === Kind.FRAGMENT_SPREAD)
      throw new Error('Named fragments are not allowed in it.');
    if (node.kind === Kind.INLINE_FRAGMENT) {
      const condition = node.typeCondition?.name.value;
      return flatten(node.selectionSet, condition ? [...(on ?? []), condition] : on);
    }
    if (node.alias) throw new Error('Aliases are not allowed in it.');
    return [
      {
        name: node.name.value,
        arguments: node.arguments?.length ? node.arguments : undefined,
        on,
        selections: node.selectionSet && flatten(node.selectionSet, undefined),
      },
    ];
  });
}

export function printFieldSet(set: FieldSet): string {
  return set.map(printSelection).join(' ');
}

function printSelection({ name, arguments: args, on = [], selections }: FieldSelection): string {
  const field =
    name + printArguments(args) + (selections ? ` { ${printFieldSet(selections)} }` : '');
  return on.reduceRight((inner, type) => `... on ${type} { ${inner} }`, field);
}
