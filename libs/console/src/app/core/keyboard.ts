const DIRECTIONS: Partial<Record<string, readonly [x: number, y: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** A link in line with the arrow wins over a nearer one off to the side. */
const SIDEWAYS_COST = 2;

/** A digit opens that view, and `/` goes to the view's search. */
export function startShortcuts(nav: HTMLElement): void {
  document.addEventListener('keydown', (event) => {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    const isTyping = target instanceof Element && target.matches('input, textarea, select');
    if (ctrlKey || metaKey || altKey || isTyping) return;
    if (/^[1-9]$/.test(key)) linksIn(nav)[Number(key) - 1]?.click();
    const search = key === '/' && document.querySelector<HTMLInputElement>('input[type=search]');
    if (!search) return;
    event.preventDefault();
    search.focus();
    search.select();
  });
}

/** Lets the arrow keys move among a container's links. Call `oneTabStop` after filling it. */
export function withArrowKeys(container: HTMLElement): HTMLElement {
  container.addEventListener('keydown', (event) => {
    if (event.altKey || event.metaKey || !(event.target instanceof HTMLAnchorElement)) return;
    const next = linkInDirection(linksIn(container), event.target, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  container.addEventListener('focusin', () => oneTabStop(container));
  return container;
}

/** Tab passes a hundred links in one step. */
export function oneTabStop(container: HTMLElement): void {
  const links = linksIn(container);
  const stop =
    links.find((link) => link === document.activeElement) ??
    links.find((link) => link.hasAttribute('aria-current')) ??
    links[0];
  for (const link of links) link.tabIndex = link === stop ? 0 : -1;
}

const linksIn = (container: HTMLElement): HTMLElement[] => [...container.querySelectorAll('a')];

function linkInDirection(
  links: readonly HTMLElement[],
  from: HTMLElement,
  key: string,
): HTMLElement | undefined {
  if (key === 'Home' || key === 'End') return links.at(key === 'Home' ? 0 : -1);
  const direction = DIRECTIONS[key];
  if (!direction) return undefined;
  const [x, y] = direction;
  const [fromX, fromY] = centreOf(from);
  const ahead = links.flatMap((link) => {
    const [toX, toY] = centreOf(link);
    const along = (toX - fromX) * x + (toY - fromY) * y;
    const across = Math.abs((toX - fromX) * y + (toY - fromY) * x);
    return along > 1 ? { link, distance: along + SIDEWAYS_COST * across } : [];
  });
  const nearest = ahead.sort((a, b) => a.distance - b.distance).at(0);
  return nearest?.link ?? links[links.indexOf(from) + x + y];
}

function centreOf(element: HTMLElement): [number, number] {
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}
