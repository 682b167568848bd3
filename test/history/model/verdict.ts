import type { Graph } from './graph.js';
import {
  GATEWAY,
  SHARED_ROOT,
  fieldOfRule,
  isGuard,
  isHidden,
  isIgnored,
  isRoot,
  isText,
  named,
  same,
  wanted,
  written,
} from './subgraph.js';
import type { Delegate, OutsideRule, Subgraph, Type } from './subgraph.js';
import { areDistinct, isOpen, isWellFormed } from './well-formed.js';

/** Histories hold no change whose outcome the model cannot tell. */
export type Verdict = 'valid' | 'broken' | 'unknown';

/**
 * The service that surely has each name without a prefix: it asked before any other ever did, and
 * has kept it since. Null once that is no longer sure. Others' files refer only to such names.
 */
export type Holders = ReadonlyMap<string, string | null>;

export function nextHolders(holders: Holders, graph: Graph): Holders {
  const claims = new Map<string, string[]>();
  const claim = (name: string, by: string) => claims.set(name, [...(claims.get(name) ?? []), by]);
  const next = new Map(holders);
  const exposed = [...graph.reach()];
  for (const type of exposed) {
    if (isRoot(type)) {
      for (const { name, author } of graph.fieldsOf(type)) claim(`Query.${name}`, author);
    } else claim(wanted(type), type.service);
    const isTwin = (other: Type) =>
      other !== type && wanted(other) === wanted(type) && outlineOf(other) === outlineOf(type);
    if (type.kind !== 'entity' && exposed.some(isTwin)) next.set(wanted(type), null);
  }
  for (const [name, by] of claims) if (!next.has(name)) next.set(name, by[1] ? null : by[0]);
  for (const [name, by] of next) if (!claims.get(name)?.includes(by!)) next.set(name, null);
  return next.set(`Query.${SHARED_ROOT}`, null);
}

/** Equal for all types that might be identical. */
export function outlineOf({ kind, fields }: Type): string {
  const leaves = fields.filter((field) => !isHidden(field) && field.type === 'String');
  return `${kind} ${leaves.map(wanted).sort()}`;
}

/** Whether the gateway should go from one set of subgraphs to the other. */
export function judge(before: Graph, after: Graph, holders: Holders): Verdict {
  if (!after.subgraphs.every(isWellFormed)) return 'unknown';
  const isHosted = (delegate: Delegate) => after.hostOf(delegate) !== undefined;
  const lost = after.delegates.filter((delegate) => !after.pathOf(delegate));
  if (lost.some((one) => one.on === 'Query' && isHosted(one))) return 'broken';
  if (lost.length > 0 || !after.delegates.every(isHosted)) return 'unknown';
  if (after.rules.some((rule) => lapses(rule, before, after))) return 'broken';

  const sure = nextHolders(holders, after);
  const exposed = after.reach();
  const anyone = { name: 'anyone', passes: [] };
  const roots = after.types.filter(isRoot).flatMap((root) => after.fieldsOf(root));
  const isPredictable =
    roots.some((field) => after.isVisible(field, anyone)) &&
    after.delegates.every((delegate) => isClearDelegate(delegate, after, sure, exposed)) &&
    after.rules.every((rule) => isClearRule(rule, before, after)) &&
    [after.gateway, ...after.subgraphs].every((file) =>
      file.rules.every((rule) => namesSurely(rule, 'name' in file ? file : undefined, after, sure)),
    ) &&
    hasNoStrayTypes(after, exposed) &&
    after.types.every((type) => hasInputs(type, after, exposed)) &&
    after.types.every((type) => mergesCleanly(type, after, exposed));
  return isPredictable ? 'valid' : 'unknown';
}

/** Whether a version's fault is sure to set it aside. */
export function isSureFault({ fault, ...version }: Subgraph, served: Subgraph[], graph: Graph) {
  if (!fault || !('field' in fault)) return true;
  const current = named(served, version.name);
  const type = graph.typeOf(version.name, fault.type);
  const field = named(type?.fields ?? [], fault.field);
  if (!type || !field || !same({ ...current, label: '' }, { ...version, label: '' })) return false;
  if (!graph.reach().has(type) || !['object', 'entity'].includes(type.kind)) return false;
  const isExposed = graph
    .fieldsOf(type)
    .some((one) => !one.delegate && one.path[0].field === field);
  if (!isText(field)) return false;
  if (fault.kind === 'misspelt directive') return isExposed;
  if (fault.kind === 'letter case') return isExposed && !isRoot(type);
  const subgraph = named(graph.subgraphs, version.name)!;
  const isCovered = (rule: OutsideRule) =>
    rule.service === type.service && fieldOfRule(subgraph, rule) === field;
  // The field has one rule, which does not stand in the SDL, and nothing else keeps it from clients.
  return (
    field.effects.length === 1 &&
    (isIgnored(field) || field.inFile === true || graph.rules.some(isCovered)) &&
    type.kind === 'object' &&
    type.effects.length === 0 &&
    !(isRoot(type) && (subgraph.whitelist || fault.kind === 'renamed type'))
  );
}

/** The field that the rule covered is still exposed, under another name. */
function lapses(rule: OutsideRule, before: Graph, after: Graph): boolean {
  const [older, newer] = [before, after].map(({ subgraphs }) => named(subgraphs, rule.service));
  const covered = older && fieldOfRule(older, rule);
  if (!covered || !newer || !before.rules.some((other) => same(other, rule))) return false;
  const parent = named(newer.types, older.types.find((one) => one.fields.includes(covered))!.name);
  const field = named(parent?.fields ?? [], covered.name);
  if (!parent || !field || field === fieldOfRule(newer, rule)) return false;
  const isExposed = after
    .fieldsOf(parent)
    .some((one) => !one.delegate && one.path[0].field === field);
  const remaining = [field, ...after.partsOf(parent)].flatMap(({ effects }) => effects);
  return isExposed && after.reach().has(parent) && remaining.length === 0 && !field.requires;
}

/** The rule has the field that it had, or is plainly stale. */
function isClearRule(rule: OutsideRule, before: Graph, after: Graph): boolean {
  const [older, newer] = [before, after].map(({ subgraphs }) => named(subgraphs, rule.service));
  if (!newer) return true;
  const type = (rule.effect === 'ignore' ? named : written)(newer.types, rule.type);
  if (!type || !['object', 'entity'].includes(type.kind) || isIgnored(type)) return false;
  const originsIn = ({ types }: Subgraph, only?: unknown) =>
    types.flatMap(({ name, fields }) =>
      fields.filter((field) => !only || field === only).map((field) => `${name}.${field.name}`),
    );
  const [covered, field] = [older && fieldOfRule(older, rule), fieldOfRule(newer, rule)];
  if (!field) {
    const isNamesake = (one: { name: string; rename?: string }) =>
      one.name === rule.field || one.rename === rule.field;
    const isMereRemoval =
      !covered ||
      (originsIn(newer).every((origin) => originsIn(older!).includes(origin)) &&
        !originsIn(newer).includes(originsIn(older!, covered)[0]));
    // A name that a service lacks means another's element.
    const meansAnother = after.types.some(
      (other) =>
        rule.effect !== 'ignore' &&
        wanted(other) === rule.type &&
        (written(other.fields, rule.field) ?? named(after.delegates, rule.field)),
    );
    // After a swap of names, the rule may be meant for the type that had its name before.
    const near = [...type.fields, ...(named(newer.types, rule.type)?.fields ?? [])];
    return isMereRemoval && !meansAnother && ![...near, ...newer.delegates].some(isNamesake);
  }
  if (covered && !same(originsIn(older!, covered), originsIn(newer, field))) return false;
  const entry = newer.delegates.find(({ on, name }) => on === wanted(type) && name === rule.field);
  const isOnlyWay = (one: Delegate) => (one === entry) === (one.path[0] === field.name);
  return (
    isText(field) &&
    field.name !== SHARED_ROOT &&
    (rule.effect === 'ignore' || !isHidden(field)) &&
    (!entry ||
      (rule.effect !== 'staff' && after.isEntry(entry) && newer.delegates.every(isOnlyWay)))
  );
}

/** A file's rule on the composed graph can only mean this service's field. */
function namesSurely(rule: OutsideRule, author: Subgraph | undefined, graph: Graph, sure: Holders) {
  const subgraph = named(graph.subgraphs, rule.service);
  if (!subgraph || !fieldOfRule(subgraph, rule)) return false;
  const type = written(subgraph.types, rule.type)!;
  const isExposed = graph.fieldsOf(type).some(({ name }) => name === rule.field);
  if (!isExposed) return false;
  if (!isRoot(type)) return sure.get(rule.type) === rule.service && lacks(author?.types, rule.type);
  const own = author && [...author.types[0].fields, ...author.delegates];
  return sure.get(`Query.${rule.field}`) === rule.service && lacks(own, rule.field);
}

function lacks(items: { name: string; rename?: string }[] = [], name: string): boolean {
  return items.every((item) => item.name !== name && item.rename !== name);
}

function isClearDelegate(delegate: Delegate, graph: Graph, sure: Holders, exposed: Set<Type>) {
  const { author, target, name, input } = delegate;
  const [host, path] = [graph.hostOf(delegate)!, graph.pathOf(delegate)!];
  const last = path.at(-1)!.field;
  const means = (text: string | undefined, service: string, typeName?: string) => {
    const type = graph.typeOf(service, typeName);
    if (!type) return text === typeName;
    const isSure =
      sure.get(text!) === service && lacks(named(graph.subgraphs, author)?.types, text!);
    return text === wanted(type) && !isIgnored(type) && (service === author || isSure);
  };
  const source = graph.inputOf(host, input);
  const namesake = written(host.fields, name);
  const isListing = graph.isEntry(delegate) && namesake === last;
  // Written with no path, it means the field that has its name after renames.
  const isPathless = isRoot(host) && path.length === 1 && last.name === name;
  if (isPathless && (written(path[0].type.fields, name) ?? last) !== last) return false;
  return (
    (isRoot(host)
      ? !input && (author === GATEWAY || host.service === author)
      : ['object', 'entity'].includes(host.kind) && means(delegate.on, host.service, host.name)) &&
    (host.service === author || exposed.has(host)) &&
    means(delegate.returns, target, last.type) &&
    (!delegate.argument ||
      (path.length === 1 && means(delegate.argument, target, last.argument))) &&
    (!input ||
      (source?.type === host && isText(source.field) && path[0].field.argument === 'String')) &&
    !(input && (delegate.argument || (host.service !== author && isHidden(source!.field)))) &&
    (!namesake || (isListing && !(namesake.inFile && namesake.effects.length > 0))) &&
    path.every(
      ({ type, field }) =>
        ['object', 'entity'].includes(type.kind) && !field.requires && field.name !== SHARED_ROOT,
    ) &&
    // Only a whitelist entry's guard has a say in others' paths.
    (author !== target ||
      !isRoot(host) ||
      graph.isEntry(delegate) ||
      !delegate.effects.some(isGuard))
  );
}

/** A Federation subgraph that ignores nothing keeps its unused types, as under Apollo. */
function hasNoStrayTypes({ subgraphs }: Graph, exposed: Set<Type>): boolean {
  return subgraphs
    .filter((subgraph) => subgraph.dialect === 'federation' && !ignoresAnything(subgraph))
    .every(({ types }) => types.every((type) => exposed.has(type)));
}

function hasInputs(type: Type, graph: Graph, exposed: Set<Type>): boolean {
  return type.fields.every(({ requires }) => {
    const input = graph.inputOf(type, requires)?.field;
    return !requires || (!!input && exposed.has(type) && isText(input) && !input.requires);
  });
}

/** A subgraph that ignores nothing is merged whole, unused types too, as its own system would do. */
function takesPart(type: Type, graph: Graph, exposed: Set<Type>): boolean {
  const subgraph = named(graph.subgraphs, type.service)!;
  return graph.merges(type.service) && (exposed.has(type) || !ignoresAnything(subgraph));
}

function ignoresAnything({ whitelist, types }: Subgraph): boolean {
  return whitelist ?? types.some((type) => [type, ...type.fields].some(isIgnored));
}

/** Merging dialects make one type of one name, so what they expose under it has to fit. */
function mergesCleanly(type: Type, graph: Graph, exposed: Set<Type>): boolean {
  if (!takesPart(type, graph, exposed)) return true;
  const peers = graph.types.filter(
    (one) => takesPart(one, graph, exposed) && wanted(one) === wanted(type),
  );
  if (!isRoot(type) && type.kind !== 'entity') {
    return peers.every((peer) => shapeOf(peer, graph) === shapeOf(type, graph));
  }
  if (peers.some(({ kind }) => kind !== type.kind)) return false;
  const sharers = peers.filter(({ fields }) => written(fields, SHARED_ROOT));
  const names = peers.flatMap((peer) => {
    const fields = peer.fields.filter((field) => !isIgnored(field)).map(wanted);
    const roots = isRoot(peer) ? graph.fieldsOf(peer).map(({ name }) => name) : fields;
    const inaccessible = peer.fields.filter((field) => !isOpen(field) && !isIgnored(field));
    return [...new Set([...roots, ...inaccessible.map(wanted)])];
  });
  return (
    areDistinct(names.filter((name) => name !== 'id' && name !== SHARED_ROOT)) &&
    sharers.every(({ fields }) => written(fields, SHARED_ROOT)!.effects.length === 0)
  );
}

/** All that a subgraph's SDL and rules say of a type, with others by name. */
export function shapeOf(type: Type, graph: Graph): string {
  const nameOf = (name?: string) => graph.typeOf(type.service, name)?.rename ?? name;
  const fields = type.fields
    .filter((field) => !isIgnored(field) && !isIgnored(graph.typeOf(type.service, field.type)))
    .map((one) => [wanted(one), nameOf(one.type), nameOf(one.argument), one.effects.toSorted()]);
  const interfaces = graph.interfacesOf(type).map(wanted);
  const { kind, oneOf, effects, members } = type;
  return JSON.stringify([
    kind,
    !oneOf,
    effects.toSorted(),
    members.map(nameOf),
    interfaces,
    fields.sort(),
  ]);
}
