import { healthOf } from '../parts/health.js';
import { badge } from '../parts/marks.js';
import { checkView } from '../views/check.js';
import { historyView } from '../views/history.js';
import { overviewView } from '../views/overview.js';
import { planView } from '../views/plan.js';
import { schemaView } from '../views/schema.js';
import { servicesView } from '../views/services.js';
import { get, watch } from './api.js';
import { fill, h } from './dom.js';
import { byName } from './format.js';
import { startShortcuts } from './keyboard.js';
import { currentRoute, hrefOf } from './route.js';
import { startTheme } from './theme.js';

/** A view is `{ element, show(overview, params) }`. Each is made once, and keeps what was typed. */
const views = [
  { name: 'overview', title: 'Overview', ...overviewView() },
  { name: 'services', title: 'Services', ...servicesView() },
  { name: 'schema', title: 'Schema', ...schemaView() },
  { name: 'history', title: 'History', ...historyView() },
  { name: 'check', title: 'Check', ...checkView() },
  { name: 'plan', title: 'Plan', ...planView() },
];

const byId = (id) => document.getElementById(id);
const main = document.querySelector('main');
let overview;
let lastRefresh = 0;

function render() {
  if (!overview) return;
  const route = currentRoute();
  const view = views.find(({ name }) => name === route.view) ?? views[0];
  renderHeader(view);
  if (main.firstChild !== view.element) {
    const hadFocus = main.contains(document.activeElement);
    main.replaceChildren(view.element);
    if (hadFocus) main.focus();
  }
  view.show(overview, route.params);
}

function renderHeader(current) {
  const { tone, summary } = healthOf(overview);
  const warning = tone === 'good' ? '' : `${summary} · `;
  document.title = `${warning}${current.title} · ${overview.federation}`;
  byId('federation').textContent = overview.federation;
  const links = views.map((view, index) => {
    const attributes = {
      href: hrefOf(view.name),
      'aria-current': view === current && 'page',
      'aria-keyshortcuts': index + 1,
    };
    return h('a', attributes, view.title);
  });
  fill(byId('views'), links);
  if (byId('health').textContent !== summary) fill(byId('health'), badge(tone, summary));
}

async function refresh() {
  const thisRefresh = ++lastRefresh;
  try {
    const next = await get('overview');
    if (thisRefresh !== lastRefresh) return;
    next.services.sort(byName);
    overview = next;
  } catch (error) {
    return showOffline(error.message);
  }
  byId('offline').hidden = true;
  render();
}

function showOffline(cause) {
  byId('offline').textContent = `${cause} What you see may be out of date.`;
  byId('offline').hidden = false;
  fill(byId('health'), badge('quiet', 'Not connected'));
}

startTheme(byId('theme'));
startShortcuts(byId('views'));
addEventListener('hashchange', render);
watch({ onChange: refresh, onLost: () => showOffline('The gateway cannot be reached.') });
refresh();
