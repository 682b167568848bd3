import { fill, h } from '../core/dom.js';
import { formatNumber } from '../core/format.js';
import { oneTabStop, withArrowKeys } from '../core/keyboard.js';
import { searchBox } from './blocks.js';
import { note } from './marks.js';

const MAX_SHOWN = 300;

/** A searchable list of links beside a view's detail. */
export function createSideList({ label, searchLabel, controls }) {
  const links = withArrowKeys(h('nav.side-links', { 'aria-label': label }));
  const search = searchBox(searchLabel, render);
  let find = () => [];

  search.addEventListener('keydown', (event) => {
    const first = links.querySelector('a');
    if (!first || !['Enter', 'ArrowDown'].includes(event.key)) return;
    event.preventDefault();
    first.focus();
    if (event.key === 'Enter') first.click();
  });

  function render() {
    const items = find(search.value.trim());
    const hidden = items.length - MAX_SHOWN;
    fill(
      links,
      items.slice(0, MAX_SHOWN).map(linkTo),
      hidden > 0 && note(`${formatNumber(hidden)} more. Search to find them.`),
      items.length === 0 && search.value !== '' && note('Nothing matches.'),
    );
    oneTabStop(links);
  }

  /** `finder` gives the `{ href, isCurrent, mark, title, detail, aside }` that match a search. */
  function show(finder) {
    const currentLink = () => links.querySelector('[aria-current]');
    const before = currentLink()?.href;
    find = finder;
    render();
    if (currentLink()?.href !== before) currentLink()?.scrollIntoView({ block: 'nearest' });
  }

  return { element: h('aside.side', h('div.side-controls', controls, search), links), show };
}

function linkTo({ href, isCurrent, mark, title, detail, aside }) {
  return h(
    'a',
    { href, title, 'aria-current': isCurrent && 'true' },
    mark,
    h('span.side-title', title, detail && h('small', detail)),
    aside && h('span.side-aside', aside),
  );
}
