/** What is shown lives in the address, as `#view?name=value`, so that it can be sent to others. */
export function currentRoute() {
  const [view, ...search] = location.hash.slice(1).split('?');
  return { view, params: Object.fromEntries(new URLSearchParams(search.join('?'))) };
}

export function hrefOf(view, params = {}) {
  return `#${view}${searchOf(params)}`;
}

export function searchOf(params) {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}
