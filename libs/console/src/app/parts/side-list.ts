import { h, patch, type Child } from '../core/dom.js';
import { formatNumber } from '../core/format.js';
import { oneTabStop, withArrowKeys } from '../core/keyboard.js';
import { searchBox } from './blocks.js';
import { note } from './marks.js';

const MAX_SHOWN = 300;

export interface ListItem {
  readonly href: string;
  readonly isCurrent: boolean;
  readonly mark?: Child;
  readonly title: string;
  readonly detail?: Child;
  readonly aside?: string;
}

/** Gives the items that match a search. */
type Finder = (search: string) => readonly ListItem[];

interface SideList {
  readonly element: HTMLElement;
  show(finder: Finder): void;
}

interface SideListOptions {
  readonly label: string;
  readonly searchLabel: string;
  readonly controls?: Child;
  readonly footer?: Child;
}

/** A searchable list of links beside a view's detail. */
export function createSideList({
  label,
  searchLabel,
  controls,
  footer,
}: SideListOptions): SideList {
  const links = withArrowKeys(h('nav.side-links', { 'aria-label': label }));
  const search = searchBox(searchLabel, render);
  let find: Finder = () => [];

  search.addEventListener('keydown', (event) => {
    const first = links.querySelector('a');
    if (!first || !['Enter', 'ArrowDown'].includes(event.key)) return;
    event.preventDefault();
    first.focus();
    if (event.key === 'Enter') first.click();
  });

  function render(): void {
    const items = find(search.value.trim());
    const hidden = items.length - MAX_SHOWN;
    patch(
      links,
      items.slice(0, MAX_SHOWN).map(linkTo),
      hidden > 0 && note(`${formatNumber(hidden)} more. Search to find them.`),
      items.length === 0 && search.value !== '' && note('Nothing matches.'),
    );
    oneTabStop(links);
  }

  function show(finder: Finder): void {
    const currentLink = (): HTMLAnchorElement | null => links.querySelector('a[aria-current]');
    const before = currentLink()?.href;
    find = finder;
    render();
    if (currentLink()?.href !== before) currentLink()?.scrollIntoView({ block: 'nearest' });
  }

  return {
    element: h('aside.side', h('div.side-controls', controls, search), links, footer),
    show,
  };
}

function linkTo({ href, isCurrent, mark, title, detail, aside }: ListItem): HTMLElement {
  return h(
    'a',
    { href, title, 'data-key': href, 'aria-current': isCurrent && 'true' },
    mark,
    h('span.side-title', title, detail),
    aside && h('span.side-aside', aside),
  );
}
