import {
  append,
  groupBy,
  isRequired,
  isRootType,
  type Work,
} from '../../../supergraph/src/index.js';
import type { Spot } from '../report.js';
import type {
  ExtensionFile,
  SourceElement,
  SourceField,
  SourceInput,
  SourceType,
} from '../source/source-schema.js';
import { kindInSupergraph, spotOf, type Draft, type TypeShare } from './draft.js';

/** Decides which same-named types are one type, and gives the others a prefix. */
export function* nameTypes(draft: Draft): Work<Map<string, TypeShare[]>> {
  const sharesByName = new Map<string, TypeShare[]>();
  for (const member of draft.members.values()) {
    for (const type of member.schema.types.values()) {
      if (!type.dropped) append(sharesByName, type.publicName, { member, type, element: type });
    }
    yield;
  }
  const contested = [...sharesByName].filter(([name, shares]) =>
    isRootType(name)
      ? shares.some(({ type }) => !type.root)
      : shares.length > 1 && shares.some((share) => isPlain(share) || standsAside(share, shares)),
  );
  const leaders = yield* findLeaders(contested.map(([, shares]) => shares));
  for (const [name, shares] of contested) {
    const groups = [...groupBy(shares, ({ type }) => leaders.get(type)).values()];
    const winner = groups.find((group) =>
      isRootType(name) ? group[0].type.root : !group[0].type.ignored,
    );
    sharesByName.delete(name);
    if (winner) sharesByName.set(name, winner);
    for (const group of groups.filter((other) => other !== winner)) {
      const newName = group[0].member.prefixed(name, (taken) => sharesByName.has(taken));
      sharesByName.set(newName, group);
      for (const { member, type } of group) member.prefixedNames.set(type, newName);
      const holder = winner ? `a different type in "${winner[0].member.name}"` : 'a root type';
      if (!group[0].type.ignored)
        reportCollision(draft, spotOf(group[0]), { name, newName, holder });
    }
  }
  return sharesByName;
}

export function reportCollision(
  { options, report }: Draft,
  spot: Spot,
  { name, newName, holder }: { name: string; newName: string; holder: string },
): void {
  const taken = `"${name}" is already the name of ${holder}`;
  const remedy = 'Give it a name of its own with RenameTypes or RenameFields, or ignore it.';
  if (options.onConflict === 'error') report.error('NAME_COLLISION', spot, `${taken}.`, remedy);
  else
    report.warning(
      'NAME_COLLISION',
      spot,
      `${taken}, so this one is served as "${newName}".`,
      remedy,
    );
}

export function isPlain({ member }: Pick<TypeShare, 'member'>): boolean {
  return member.schema.dialect === 'plain';
}

/** For each contested type, the place in its list of the first type that it merges with. */
type Leaders = Map<SourceType, number>;

/**
 * Types are identical only if those that they refer to are, and references may go in circles. So
 * all start out alike, and when some are parted, those that refer to them are looked at again.
 */
function* findLeaders(contests: readonly TypeShare[][]): Work<Leaders> {
  const leaders: Leaders = new Map();
  const referrers = new Map<SourceType, TypeShare[][]>();
  for (const shares of contests) {
    for (const target of shares.flatMap(referencesOf)) append(referrers, target, shares);
    yield;
  }
  // A Set's iterator meets again what is taken out and put back.
  const pending = new Set(contests);
  for (const shares of pending) {
    pending.delete(shares);
    const classes = classify(shares, leaders);
    shares.forEach(({ type }, index) => {
      const leader = classes.indexOf(classes[index]);
      if (leader !== (leaders.get(type) ?? 0))
        referrers.get(type)?.forEach((one) => pending.add(one));
      leaders.set(type, leader);
    });
    yield;
  }
  return leaders;
}

function referencesOf({ member, type }: TypeShare): SourceType[] {
  const inputs = [...type.fields.values()].flatMap((field) => [field, ...field.args]);
  return [...type.members, ...inputs.map((input) => input.type)].flatMap(
    (reference) => member.schema.typeOf(reference) ?? [],
  );
}

function classify(shares: readonly TypeShare[], leaders: Leaders): string[] {
  const merging = shares.filter((share) => !isPlain(share));
  const mergingSignatures = new Set(merging.map((share) => signature(share, shares, leaders)));
  const classes = shares.map((share, index) => {
    const { type } = share;
    if (isRootType(type.publicName)) return type.root ? 'root' : `alone ${index}`;
    if (standsAside(share, shares)) return `alone ${index}`;
    if (!isPlain(share)) return 'merged';
    if (merging.some((entity) => holdsKey(type, entity.type))) return 'merged';
    const own = signature(share, shares, leaders);
    return mergingSignatures.has(own) ? 'merged' : own;
  });
  const remote = shares.findIndex(({ type }) => !type.placeholder && !type.ignored);
  return classes.map((own, index) =>
    shares[index].type.placeholder && remote >= 0 ? classes[remote] : own,
  );
}

/** An ignored type hides the others of its name only if it is one merged type with them. */
function standsAside(share: TypeShare, shares: readonly TypeShare[]): boolean {
  return (
    share.type.ignored === true &&
    (isPlain(share) ||
      shares.some(
        (other) => !other.type.ignored && kindInSupergraph(other) !== kindInSupergraph(share),
      ))
  );
}

function holdsKey(type: SourceType, entity: SourceType): boolean {
  const names = new Set([...type.fields.values()].map(({ publicName }) => publicName));
  const holds = (name: string): boolean => names.has(entity.fields.get(name)?.publicName ?? name);
  return (
    type.kind === entity.kind && entity.keys.some((key) => key.every(({ name }) => holds(name)))
  );
}

/** An ignored field makes no difference between types, unless merging them would still trip on it. */
function stillCounts(
  { member, type }: TypeShare,
  field: SourceField,
  shares: readonly TypeShare[],
): boolean {
  const isRead = ({ source }: ExtensionFile): boolean =>
    source.text.includes(`$fields:${field.publicName}`);
  return (
    (type.kind === 'input' && isRequired(field)) ||
    member.schema.extensionFiles.some(isRead) ||
    shares.some((other) => (other.type.fields.get(field.name) ?? field).type !== field.type)
  );
}

function signature(share: TypeShare, shares: readonly TypeShare[], leaders: Leaders): string {
  const { member, type } = share;
  const counted = new Set<SourceElement>(
    [...type.fields.values()].filter((field) => field.ignored && stillCounts(share, field, shares)),
  );
  const reference = (ownType: string): string => {
    const target = member.schema.typeOf(ownType);
    return target
      ? `${ownType.replace(target.name, target.publicName)}#${leaders.get(target) ?? 0}`
      : ownType;
  };
  const each = <Item extends SourceElement>(
    items: Iterable<Item>,
    print: (item: Item) => string,
  ): string =>
    [...items]
      .filter((item) => (!item.ignored || counted.has(item)) && !item.dropped)
      .map(print)
      .sort()
      .join();
  const input = ({ publicName, type: own }: SourceInput): string =>
    `${publicName}:${reference(own)}`;
  return [
    type.kind,
    each(type.fields.values(), (field) => `${input(field)}(${each(field.args, input)})`),
    each(type.values, ({ publicName }) => publicName),
    type.members.map(reference).sort().join(),
  ].join(' ');
}
