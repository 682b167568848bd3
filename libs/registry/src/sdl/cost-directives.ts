import {
  Kind,
  parse,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
} from 'graphql';

export type CostDirective = 'cost' | 'listSize';

const DEFINITIONS: Record<CostDirective, string> = {
  cost: 'directive @cost(weight: Int!) on ARGUMENT_DEFINITION | ENUM | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | OBJECT | SCALAR',
  listSize:
    'directive @listSize(assumedSize: Int, slicingArguments: [String!], sizedFields: [String!], requireOneSlicingArgument: Boolean = true) on FIELD_DEFINITION',
};

/** The argument by which a definition of that name is known for the standard one. */
const TELLING_ARGUMENT: Record<CostDirective, string> = { cost: 'weight', listSize: 'assumedSize' };

interface Link {
  readonly url?: string;
  readonly as?: string;
  readonly import?: readonly (string | { readonly name: string; readonly as?: string })[];
}

/** What one document calls `@cost` and `@listSize`, and what it lacks for them to be used. */
export class CostDirectives {
  /** Those that were wanted, but whose name the document gives to another directive. */
  readonly taken = new Set<CostDirective>();
  private readonly missing = new Set<CostDirective>();
  private readonly link: Link | undefined;

  constructor(private readonly document: DocumentNode) {
    this.link = linksOf(document).find(({ url }) => url?.includes('specs.apollo.dev/federation/'));
  }

  /** The name to apply it by. Undefined if `applied` has it already, or it cannot be applied. */
  nameFor(name: CostDirective, applied: readonly ConstDirectiveNode[] = []): string | undefined {
    const imported = this.importedName(name);
    const spellings = [imported ?? name, `${this.link?.as ?? 'federation'}__${name}`];
    if (applied.some((directive) => spellings.includes(directive.name.value))) return undefined;
    if (imported) return imported;
    const own = this.document.definitions
      .filter((node) => node.kind === Kind.DIRECTIVE_DEFINITION)
      .find((node) => node.name.value === name);
    if (!own) this.missing.add(name);
    if (!own || own.arguments?.some((it) => it.name.value === TELLING_ARGUMENT[name])) return name;
    this.taken.add(name);
    return undefined;
  }

  /** With these the document stays valid for other gateways and tools. */
  missingDefinitions(): DefinitionNode[] {
    return [...this.missing].flatMap((name) => parse(DEFINITIONS[name]).definitions);
  }

  private importedName(name: CostDirective): string | undefined {
    return [this.link?.import ?? []]
      .flat()
      .map((entry) => (typeof entry === 'string' ? { name: entry, as: entry } : entry))
      .filter((entry) => entry.name === `@${name}`)
      .map((entry) => (entry.as ?? entry.name).slice(1))
      .at(0);
  }
}

function linksOf({ definitions }: DocumentNode): Link[] {
  return definitions
    .filter((node) => node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION)
    .flatMap(({ directives = [] }) => directives.filter(({ name }) => name.value === 'link'))
    .map(({ arguments: args = [] }) =>
      Object.fromEntries(args.map(({ name, value }) => [name.value, valueFromASTUntyped(value)])),
    );
}
