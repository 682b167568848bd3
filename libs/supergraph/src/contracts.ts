import type { Element, SupergraphModel, TypeModel } from './model.js';

/** A visibility profile that is made from `@tag` names. */
export interface Contract {
  /** If there are any, a field or a union is shown only with one of them. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
}

/** By profile. */
export type Contracts = Readonly<Record<string, Contract>>;

/** The elements that a contract leaves out for their own sake. What depends on them goes too. */
export function filteredBy({ include, exclude }: Contract, model: SupergraphModel): Set<Element> {
  const filtered = new Set<Element>();
  const has = (names: readonly string[], tags: readonly string[] = []): boolean =>
    tags.some((tag) => names.includes(tag));
  const isIncluded = (element: Element): boolean =>
    include.length === 0 || has(include, element.tags);
  for (const type of model.types.values()) {
    for (const element of elementsOf(type)) {
      if (has(exclude, element.tags) || has(exclude, element.inheritedTags)) filtered.add(element);
    }
    if (isIncluded(type)) continue;
    if (type.kind === 'union') filtered.add(type);
    if (type.kind === 'input') continue;
    for (const field of type.fields.values()) if (!isIncluded(field)) filtered.add(field);
  }
  return filtered;
}

/** A type with its values, fields and arguments. */
export function elementsOf(type: TypeModel): Element[] {
  const fields = [...type.fields.values()];
  return [type, ...type.values, ...fields, ...fields.flatMap(({ args }) => args)];
}
