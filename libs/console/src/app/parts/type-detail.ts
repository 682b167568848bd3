import type { MemberView, TypeUsage, TypeView } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { facts, row, table } from './blocks.js';
import { badge, note, serviceLinks } from './marks.js';
import { usageByClient } from './usage.js';

/** False for a type that the schema does not list, such as `String`. */
type HrefOfType = (name: string) => string | false;

interface TypeDetailOptions {
  /** Or why it could not be read. */
  readonly usage: TypeUsage | string;
  readonly hrefOfType: HrefOfType;
  readonly action: Child;
  readonly currentField?: string;
}

/** A type of the public schema, with each field's owner and usage. */
export function typeDetail(type: TypeView, options: TypeDetailOptions): Child {
  const { hrefOfType, action, currentField } = options;
  const [usage, whyNoUsage] =
    typeof options.usage === 'string'
      ? [undefined, options.usage]
      : [options.usage, 'Set Usage.Enabled to see which clients use each field.'];
  const { name, kind, description, services, keys, interfaces, possibleTypes, members } = type;
  const typeLinks = (names: readonly string[]): Child =>
    names.length > 0 &&
    h(
      'div.chips',
      names.map((it) => h('a.chip', { href: hrefOfType(it) }, it)),
    );
  const usesByName = new Map(usage?.members.map((member) => [member.name, member.uses]));
  const rows = members.map((member) => {
    const uses = usesByName.get(member.name) ?? [];
    const cells: Child[] = [
      memberCell(member, hrefOfType),
      serviceLinks(member.owners ?? services),
    ];
    if (usage?.isCounted) {
      cells.push(uses.length > 0 ? usageByClient(member.name, uses) : h('span.muted', 'Unused'));
    }
    const element = row(...cells);
    element.classList.toggle('current', member.name === currentField);
    return element;
  });
  const headings = [kind === 'enum' ? 'Value' : 'Field', 'Owner'];
  if (usage?.isCounted) headings.push(`Usage in the last ${counted(usage.days, 'day')}`);
  return [
    h(
      'div',
      h('div.title', h('h1', name), h('span.badge.quiet', kind), action),
      description && h('p.description', description),
    ),
    facts(
      ['Services', services.length > 0 && serviceLinks(services)],
      ['Keys', keys.length > 0 && keys.map((key) => h('p.mono', key))],
      ['Implements', typeLinks(interfaces)],
      ['Possible types', typeLinks(possibleTypes)],
    ),
    rows.length > 0 && h('div.members', table(headings, rows)),
    rows.length > 0 && !usage?.isCounted && note(whyNoUsage),
  ];
}

function memberCell(member: MemberView, hrefOfType: HrefOfType): Child {
  const { name, args = [], description, deprecation } = member;
  const argumentLines = args.map((argument) =>
    h(
      'div.argument',
      h('code', argument.name, typeSuffix(argument, hrefOfType)),
      argument.deprecation !== undefined && badge('warn', 'Deprecated'),
      argument.description && h('span.description', argument.description),
    ),
  );
  return [
    h('code', h('strong', name), typeSuffix(member, hrefOfType)),
    description && h('p.description', description),
    deprecation !== undefined && h('p.description', badge('warn', 'Deprecated'), ' ', deprecation),
    argumentLines,
  ];
}

function typeSuffix({ type, defaultValue }: MemberView, hrefOfType: HrefOfType): Child {
  if (!type) return undefined;
  const [before, name, after] = type.split(/(\w+)/);
  const href = hrefOfType(name);
  const named = href ? h('a', { href }, name) : h('span.muted', name);
  return [': ', before, named, after, defaultValue !== undefined && ` = ${defaultValue}`];
}
