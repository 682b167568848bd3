import { getNamedType, isAbstractType, isCompositeType, type GraphQLNamedType } from 'graphql';
import { ROOTS, schema } from '../../property/graph/schema.js';
import type { Random } from '../../support/random.js';

/** A node of Bramble's format. */
export type Rule = '*' | string[] | { [field: string]: Rule };

export function objectTypesOf(type: GraphQLNamedType): any[] {
  return isAbstractType(type) ? [...schema.getPossibleTypes(type)] : [type];
}

/** What several rules together allow under a field: nothing at all if the list is empty. */
export function rulesBelow(rules: Rule[], field: string): Rule[] {
  return rules.flatMap((rule): Rule[] => {
    if (rule === '*') return [rule];
    if (Array.isArray(rule)) return rule.includes(field) ? ['*'] : [];
    return Object.hasOwn(rule, field) ? [rule[field]] : [];
  });
}

export function randomRole(random: Random): Rule {
  const generosity = random.pick([0.5, 0.8, 0.95]);
  const ruleFor = (type: GraphQLNamedType, depth: number): Rule => {
    if (!isCompositeType(type)) return random.pick<Rule>(['*', [], {}]);
    if (random.chance(depth === 0 ? 0.1 : 0.25)) return '*';
    const fields = objectTypesOf(type)
      .flatMap((it) => Object.values<any>(it.getFields()))
      .filter(() => random.chance(generosity));
    if (depth === 2 || random.chance(0.15)) return fields.map(({ name }) => name);
    return Object.fromEntries(
      fields.map((it) => [it.name, ruleFor(getNamedType(it.type)!, depth + 1)]),
    );
  };
  return Object.fromEntries(
    ROOTS.filter(() => random.chance(0.9)).map((root) => [
      root.toLowerCase(),
      ruleFor(schema.getType(root)!, 0),
    ]),
  );
}

/** Every `Type.field` of an object type that the roles allow by some path. */
export function allowedAnywhere(roles: Rule[]): Set<string> {
  const allowed = new Set<string>();
  const open = new Set<unknown>();
  const walk = (type: GraphQLNamedType, rules: Rule[]) => {
    if (!isCompositeType(type) || open.has(type)) return;
    if (rules.includes('*')) open.add(type);
    for (const object of objectTypesOf(type)) {
      for (const field of Object.values<any>(object.getFields())) {
        const below = rulesBelow(rules, field.name);
        if (below.length === 0) continue;
        allowed.add(`${object}.${field.name}`);
        walk(getNamedType(field.type)!, below);
      }
    }
  };
  for (const root of ROOTS) walk(schema.getType(root)!, rulesBelow(roles, root.toLowerCase()));
  return allowed;
}
