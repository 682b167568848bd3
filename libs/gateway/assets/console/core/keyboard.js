/** A digit opens that view, and `/` goes to the view's search. */
export function startShortcuts(nav) {
  document.addEventListener('keydown', (event) => {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey || target.matches('input, textarea, select')) return;
    if (/^[1-9]$/.test(key)) nav.children[key - 1]?.click();
    const search = key === '/' && document.querySelector('input[type=search]');
    if (!search) return;
    event.preventDefault();
    search.focus();
    search.select();
  });
}

/** Lets the arrow keys move among a container's links. Call `oneTabStop` after filling it. */
export function withArrowKeys(container) {
  container.addEventListener('keydown', (event) => {
    if (event.altKey || event.metaKey) return;
    const next = linkInDirection([...container.querySelectorAll('a')], event.target, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  container.addEventListener('focusin', () => oneTabStop(container));
  return container;
}

/** Tab passes a hundred links in one step. */
export function oneTabStop(container) {
  const links = [...container.querySelectorAll('a')];
  const stop =
    links.find((link) => link === document.activeElement) ??
    links.find((link) => link.hasAttribute('aria-current')) ??
    links[0];
  for (const link of links) link.tabIndex = link === stop ? 0 : -1;
}

function linkInDirection(links, from, key) {
  const index = links.indexOf(from);
  const moves = {
    Home: () => links[0],
    End: () => links.at(-1),
    ArrowLeft: () => links[index - 1],
    ArrowRight: () => links[index + 1],
    ArrowUp: () => nearestInNextRow(from, links.slice(0, index).reverse()),
    ArrowDown: () => nearestInNextRow(from, links.slice(index + 1)),
  };
  return index < 0 ? undefined : moves[key]?.();
}

function nearestInNextRow(from, links) {
  const top = links.find((link) => link.offsetTop !== from.offsetTop)?.offsetTop;
  const distance = (link) => Math.abs(link.offsetLeft - from.offsetLeft);
  return links
    .filter((link) => link.offsetTop === top)
    .sort((a, b) => distance(a) - distance(b))[0];
}
