import {
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';
import { didYouMean } from '../../../common/src/index.js';
import { placeOf, type TransformSettings } from '../../../config/src/index.js';

type Field = GraphQLField<unknown, unknown> | GraphQLInputField;

/** One renaming among names that must stay distinct: types, a type's fields, a field's arguments. */
interface Rename {
  readonly scope: string;
  readonly from: string;
  readonly to: string;
  readonly place: string;
  readonly visibleNames: readonly string[];
}

/** What is wrong with the renames and removals, each with its place in the settings. */
export function checkTransforms(transforms: TransformSettings, schema: GraphQLSchema): string[] {
  return new TransformCheck(transforms, schema).run();
}

class TransformCheck {
  private readonly problems: string[] = [];
  private readonly renames: Rename[] = [];
  private readonly typeNames: string[];

  constructor(
    private readonly transforms: TransformSettings,
    private readonly schema: GraphQLSchema,
  ) {
    this.typeNames = Object.keys(schema.getTypeMap()).filter((name) => !name.startsWith('__'));
  }

  run(): string[] {
    const { ignoreTypes, ignoreFields } = this.transforms;
    ignoreTypes.forEach((name, index) => this.hasType(name, placeOf(ignoreTypes, index)));
    ignoreFields.forEach((entry) => this.siblingsOf(entry, 'name', entry.name));
    this.collectTypeRenames();
    this.collectFieldRenames();
    this.collectArgumentRenames();
    this.renames.forEach((rename) => this.checkClash(rename));
    return this.problems;
  }

  private collectTypeRenames(): void {
    const visibleNames = this.typeNames.filter(
      (name) => !this.transforms.ignoreTypes.includes(name),
    );
    for (const entry of this.transforms.renameTypes) {
      if (!this.hasType(entry.typeName, placeOf(entry, 'typeName'))) continue;
      const { typeName: from, newTypeName: to } = entry;
      this.renames.push({ scope: 'the schema', from, to, place: placeOf(entry), visibleNames });
    }
  }

  private collectFieldRenames(): void {
    for (const entry of this.transforms.renameFields) {
      const { type: scope, name: from, newName: to } = entry;
      const siblings = this.siblingsOf(entry, 'name', from);
      if (!siblings) continue;
      const visibleNames = Object.keys(siblings).filter(
        (field) =>
          !this.transforms.ignoreFields.some(({ type, name }) => type === scope && name === field),
      );
      this.renames.push({ scope, from, to, place: placeOf(entry), visibleNames });
    }
  }

  private collectArgumentRenames(): void {
    for (const entry of this.transforms.renameArguments) {
      const field = this.siblingsOf(entry, 'field', entry.field)?.[entry.field];
      if (!field) continue;
      const { name: from, newName: to } = entry;
      const scope = `${entry.type}.${entry.field}`;
      const visibleNames = 'args' in field ? field.args.map(({ name }) => name) : [];
      if (visibleNames.includes(from)) {
        this.renames.push({ scope, from, to, place: placeOf(entry), visibleNames });
      } else this.missing(placeOf(entry, 'name'), `${scope} has no argument`, from, visibleNames);
    }
  }

  private checkClash(rename: Rename): void {
    const { scope, from, to, place, visibleNames } = rename;
    const inScope = this.renames.filter((other) => other.scope === scope);
    const earlier = inScope.slice(0, inScope.indexOf(rename));
    const staysTaken = visibleNames.includes(to) && !inScope.some((other) => other.from === to);
    if (earlier.some((other) => other.from === from)) {
      this.problems.push(`${place}: "${from}" is renamed twice. Keep one entry.`);
    } else if (staysTaken || earlier.some((other) => other.to === to)) {
      this.problems.push(`${place}: "${to}" is already taken in ${scope}. Choose another name.`);
    }
  }

  /** The fields of the entry's type, provided that the type exists and has the named field. */
  private siblingsOf(
    entry: { type: string },
    key: string,
    name: string,
  ): Record<string, Field> | undefined {
    if (!this.hasType(entry.type, placeOf(entry, 'type'))) return undefined;
    const type = this.schema.getType(entry.type);
    const hasFields = isObjectType(type) || isInterfaceType(type) || isInputObjectType(type);
    const fields = hasFields ? type.getFields() : {};
    if (Object.hasOwn(fields, name)) return fields;
    this.missing(placeOf(entry, key), `${entry.type} has no field`, name, Object.keys(fields));
    return undefined;
  }

  private hasType(name: string, place: string): boolean {
    if (this.typeNames.includes(name)) return true;
    const renamed = this.transforms.renameTypes.find(({ newTypeName }) => newTypeName === name);
    if (renamed) {
      this.problems.push(
        `${place}: "${name}" is the type's new name. Use its name in the service, "${renamed.typeName}".`,
      );
    } else this.missing(place, 'the service has no type', name, this.typeNames);
    return false;
  }

  private missing(place: string, what: string, name: string, known: readonly string[]): void {
    const listed = known.length > 0 ? ` Remove the entry, or use one of: ${abridge(known)}.` : '';
    const remedy = didYouMean(name, known) || listed || ' Remove the entry.';
    this.problems.push(`${place}: ${what} "${name}".${remedy}`);
  }
}

function abridge(names: readonly string[]): string {
  return names.slice(0, 12).join(', ') + (names.length > 12 ? ', …' : '');
}
