export type Params = Readonly<Partial<Record<string, string>>>;

type Values = Readonly<Record<string, string | number | undefined>>;

/** What is shown lives in the address, as `#view?name=value`, so that it can be sent to others. */
export function currentRoute(): { view: string; params: Params } {
  const [view, ...search] = location.hash.slice(1).split('?');
  const params = Object.fromEntries(new URLSearchParams(search.join('?')));
  return { view: view || 'overview', params };
}

export function hrefOf(view: string, params: Values = {}): string {
  return `#${view}${searchOf(params)}`;
}

/** The present address, with some parameters changed, or dropped by `undefined`. */
export function hrefWith(changes: Values): string {
  const { view, params } = currentRoute();
  return hrefOf(view, { ...params, ...changes });
}

export function searchOf(params: Values): string {
  const given = Object.entries(params).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  return given.length > 0 ? `?${new URLSearchParams(given).toString()}` : '';
}
