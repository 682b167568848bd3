/** What teams add to a type's name when they rename it. */
const TYPE_SUFFIX = /(dto|type|model|entity|object|gql|v\d+)$/;

function normalise(name: string): string {
  return name.toLowerCase().replaceAll('_', '');
}

/** Equal but for letter case and underscores. */
export function isSameWord(left: string, right: string): boolean {
  return normalise(left) === normalise(right);
}

/** Equal but for a slip of the keyboard: one letter, or two in a long name. */
export function isMisspelling(written: string, name: string): boolean {
  const [left, right] = [normalise(written), normalise(name)];
  if (left === right) return true;
  // `line1` and `line2` are different names.
  if (left.replace(/\d/g, '') === right.replace(/\d/g, '')) return false;
  const allowed = right.length >= 10 ? 2 : right.length >= 5 ? 1 : 0;
  return isWithinEdits(left, right, allowed);
}

/** Such as `Person` and `PersonDto`. */
export function isSameTypeName(left: string, right: string): boolean {
  const stem = (name: string): string => normalise(name).replace(TYPE_SUFFIX, '');
  return stem(left) === stem(right);
}

/** One name is, or is a good part of, the other: `salary` and `baseSalary`. */
export function areRelated(left: string, right: string): boolean {
  const [short, long] = [normalise(left), normalise(right)].sort((a, b) => a.length - b.length);
  return short.length < 4 ? short === long : long.includes(short);
}

function isWithinEdits(left: string, right: string, edits: number): boolean {
  if (left === right) return true;
  if (edits === 0 || Math.abs(left.length - right.length) > edits) return false;
  let same = 0;
  while (left[same] === right[same]) same++;
  const after = (skipLeft: number, skipRight: number): boolean =>
    isWithinEdits(left.slice(same + skipLeft), right.slice(same + skipRight), edits - 1);
  const isSwap = left[same] === right[same + 1] && left[same + 1] === right[same];
  return after(1, 1) || after(1, 0) || after(0, 1) || (isSwap && after(2, 2));
}
