import type { Exposed, Graph } from '../model/graph.js';
import type { State } from '../model/history.js';
import { SHARED_ROOT, isRoot, named, originOf, wanted, type Type } from '../model/subgraph.js';
import { outlineOf } from '../model/verdict.js';
import type { PublicNames } from './public-names.js';
import type { Report } from './violation.js';

/** One service's part in a public name. */
interface Claim {
  service: string;
  /** The public coordinate, and the one that was asked for. */
  name: string;
  asked: string;
  /** Stays the same through a rename. */
  element: string;
  isRenamed: boolean;
  isEntry?: boolean;
  merges: boolean;
  /** For a type. */
  outline?: string;
}

/** Remembers who had each public name, and checks every move against the reasons for one. */
export class Ownership {
  /** The claims of the last step. */
  private served: Claim[] = [];
  /** Those, and the ones whose names are reserved. */
  private held: Claim[] = [];
  private readonly everServed = new Set<string>();
  /** Names that their owner gave up by a rename. */
  private readonly freed = new Set<string>();
  private answerer?: string;

  check(state: State, names: PublicNames, changed: string | undefined, report: Report): void {
    const claims = claimsOf(state.graph, names);
    this.release(state, claims);
    for (const claim of claims) {
      const problem = this.move(claim, claims, changed) ?? this.takeover(claim, claims);
      if (problem) report('ownership', problem);
      if (this.isPrefixedInVain(claim, claims)) {
        report('exposure', `${claim.name} has a prefix, though nobody else has ${claim.asked}.`);
      }
    }
    const isServed = ({ name }: Claim) => claims.some((claim) => claim.name === name);
    this.held = [...claims, ...this.held.filter((claim) => !isServed(claim))];
    this.served = claims;
    for (const { name } of claims) {
      this.everServed.add(name);
      this.freed.delete(name);
    }
  }

  /** A newcomer to a merged root field does not answer it, unless that is `@shareable`. */
  checkSharedRoot(graph: Graph, names: PublicNames, data: any, report: Report): void {
    const answerer = data?.[SHARED_ROOT]?.[1];
    const sharers = (names.fields.get(`Query.${SHARED_ROOT}`) ?? []).map(({ author }) => author);
    const isShareable = sharers.some(
      (name) => named(graph.subgraphs, name)!.dialect === 'federation',
    );
    if (sharers.includes(this.answerer!) && answerer !== this.answerer && !isShareable) {
      report('ownership', `${answerer} answers ${SHARED_ROOT} in place of ${this.answerer}.`);
    }
    this.answerer = answerer;
  }

  /** An owner gives up a name by renaming its element, and a type's name by dropping it too. */
  private release({ served, graph }: State, claims: Claim[]): void {
    this.held = this.held.filter((old) => {
      const own = claims.filter(({ service }) => service === old.service);
      if (own.some(({ asked }) => asked === old.asked)) return true;
      // Only a service that is served, and in one version, has made up its mind.
      if (served.get(old.service)?.length !== 1) return true;
      const renamed = own.find(({ element }) => element === old.element);
      if (renamed || isRenamedInHiding(old, graph)) this.freed.add(old.name);
      // Undoing a rename, or listing a field under another name, may count as one or not.
      return renamed ? renamed.isEntry || old.isEntry || old.isRenamed : !old.outline;
    });
    // The names of a type's fields are given up with the type's.
    const types = ['Query', ...this.held.map(({ name }) => name)];
    this.held = this.held.filter(({ name }) => types.includes(name.split('.')[0]));
  }

  private move(claim: Claim, claims: Claim[], changed?: string): string | undefined {
    const { service, asked, name } = claim;
    const old = this.served.find((one) => one.service === service && one.asked === asked);
    if (!old || old.name === name || this.freed.has(name)) return undefined;
    const isShared = (among: Claim[], shared: string) =>
      among.some((one) => one.name === shared && one.service !== service);
    // Of identical elements, the one whose service changes it leaves, and may come back.
    const mayPart = !name.startsWith('Query.') && service === changed;
    if (mayPart && (isShared(this.served, old.name) || isShared(claims, name))) return undefined;
    return `${service}'s ${old.name} has become ${name}.`;
  }

  private takeover(claim: Claim, claims: Claim[]): string | undefined {
    const owners = this.held.filter(({ name }) => name === claim.name);
    const stays = ({ service, name }: Claim) =>
      claims.some((one) => one.service === service && one.name === name);
    const wouldMerge = (owner: Claim) =>
      (owner.merges && claim.merges) || (claim.outline && owner.outline === claim.outline);
    if (owners.length === 0 || owners.some(stays) || owners.some(wouldMerge)) return undefined;
    if (claim.isRenamed || this.freed.has(claim.name)) return undefined;
    return `${claim.name} went from ${owners[0].service} to ${claim.service}.`;
  }

  private isPrefixedInVain({ name, asked, service }: Claim, claims: Claim[]): boolean {
    const isRival = (one: Claim) => one.name === asked && one.service !== service;
    return name !== asked && !this.everServed.has(name) && ![...claims, ...this.held].some(isRival);
  }
}

/** The element was given another name, and hidden in the same publication. */
function isRenamedInHiding({ service, element, asked, outline }: Claim, graph: Graph): boolean {
  const root = graph.typeOf(service, 'Query')!;
  const found = outline
    ? graph.typeOf(service, element)
    : root.fields.find((field) => originOf(root, field) === element);
  return found !== undefined && wanted(found) !== asked.split('.').at(-1);
}

function claimsOf(graph: Graph, { types, fields }: PublicNames): Claim[] {
  const ofType = (type: Type, name: string): Claim => ({
    service: type.service,
    name,
    asked: wanted(type),
    element: type.name,
    isRenamed: type.rename !== undefined,
    merges: graph.merges(type.service),
    outline: outlineOf(type),
  });
  const ofField = ({ author, name: own, parent, path, delegate }: Exposed, name: string): Claim => {
    const isOwnField = !delegate || graph.isEntry(delegate);
    return {
      service: author,
      name,
      asked: `${types.get(parent)}.${own}`,
      element: isOwnField ? originOf(path[0].type, path[0].field) : `${types.get(parent)}.${own}`,
      isRenamed: isOwnField && own !== path[0].field.name,
      isEntry: delegate && isOwnField,
      merges: isOwnField && graph.merges(author),
    };
  };
  return [
    ...[...types].filter(([type]) => !isRoot(type)).map(([type, name]) => ofType(type, name)),
    ...[...fields].flatMap(([name, claims]) =>
      claims.filter((one) => one.delegate ?? isRoot(one.parent)).map((one) => ofField(one, name)),
    ),
  ];
}
