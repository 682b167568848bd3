import type { TypeUsage, TypeView } from '../../index.js';
import { apiUrl, get, messageOf } from '../core/api.js';
import { h, type Child } from '../core/dom.js';
import { byName, matches } from '../core/format.js';
import { hrefOf, hrefWith, type Params } from '../core/route.js';
import { note } from '../parts/marks.js';
import { createProfileSelect } from '../parts/profile-select.js';
import { createSideList, type ListItem } from '../parts/side-list.js';
import { createSlot } from '../parts/slot.js';
import { typeDetail } from '../parts/type-detail.js';
import type { View } from './view.js';

const ROOTS = ['Subscription', 'Mutation', 'Query'];

interface Answer {
  readonly name: string;
  readonly types: readonly TypeView[];
  readonly usage: TypeUsage | string;
}

/** A type, or one of its fields. */
interface Entry {
  readonly type: string;
  readonly field?: string;
  readonly aside?: string;
  readonly texts: readonly (string | undefined)[];
}

export function schemaView(): View {
  const profiles = createProfileSelect((profile) => location.assign(hrefWith({ profile })), {
    offersEverything: true,
  });
  const list = createSideList({
    label: 'Types and fields',
    searchLabel: 'Search types, fields and owners',
    controls: profiles.element,
  });
  const detail = createSlot('div.detail.stack');
  let cached: { key: string; types: Promise<TypeView[]> } | undefined;

  function typesOf(graphId?: string, profile?: string): Promise<TypeView[]> {
    const key = JSON.stringify([graphId, profile]);
    if (cached?.key !== key) {
      cached = {
        key,
        types: get('types', { profile }).then((types) => types.toSorted(rootsFirst)),
      };
      cached.types.catch(() => (cached = undefined));
    }
    return cached.types;
  }

  async function read(
    graphId: string | undefined,
    { type: name = 'Query', profile }: Params,
  ): Promise<Answer> {
    // The schema is still worth showing while Redis, and so usage, is out of reach.
    const usage = get('usage', { type: name }).catch(messageOf);
    const types = await typesOf(graphId, profile);
    return { name, types, usage: await usage };
  }

  function render({ name, types, usage }: Answer, params: Params): Child {
    const { profile } = params;
    list.show((search) => findItems(types, search, { ...params, type: name }));
    const type = types.find((it) => it.name === name);
    if (!type) return note(`This schema has no type “${name}”.`);
    const known = new Set(types.map((it) => it.name));
    const hrefOfType = (it: string): string | false =>
      known.has(it) && hrefOf('schema', { type: it, profile });
    const sdl = { href: apiUrl('sdl', { profile }), download: 'schema.graphql' };
    const action = h('a.button', sdl, 'Download SDL');
    return typeDetail(type, { usage, hrefOfType, action, currentField: params.field });
  }

  return {
    element: h('div.split', list.element, detail.element),
    show({ graphId, visibility }, params) {
      profiles.show(visibility, params.profile);
      void detail
        .load(hrefOf('schema', params), read(graphId, params), (data) => render(data, params))
        .then((isNew) => {
          if (isNew)
            detail.element.querySelector('tr.current')?.scrollIntoView({ block: 'center' });
        });
    },
  };
}

function rootsFirst(a: TypeView, b: TypeView): number {
  return ROOTS.indexOf(b.name) - ROOTS.indexOf(a.name) || byName(a, b);
}

/** Every type; or, for a search, matching types and fields: by name first, then by other text. */
function findItems(types: readonly TypeView[], search: string, current: Params): ListItem[] {
  const entries = types.flatMap((type): Entry[] => [
    { type: type.name, aside: type.kind, texts: [type.description] },
    ...(search ? type.members : []).map(({ name, owners = [], description }) => ({
      type: type.name,
      field: name,
      aside: owners.join(', '),
      texts: [description, ...owners],
    })),
  ]);
  const titleOf = ({ type, field }: Entry): string => (field ? `${type}.${field}` : type);
  const rankOf = (entry: Entry): number => {
    const name = entry.field ?? entry.type;
    if ([name, titleOf(entry)].some((it) => it.toLowerCase() === search.toLowerCase())) return 0;
    return matches(search, name) ? 1 : matches(search, titleOf(entry)) ? 2 : 3;
  };
  return entries
    .filter((entry) => matches(search, titleOf(entry), ...entry.texts))
    .map((entry) => ({
      href: hrefOf('schema', { type: entry.type, field: entry.field, profile: current.profile }),
      isCurrent: entry.type === current.type && (!search || entry.field === current.field),
      title: titleOf(entry),
      aside: entry.aside,
      rank: rankOf(entry),
    }))
    .sort((a, b) => a.rank - b.rank);
}
