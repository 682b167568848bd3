import type { HealthReport, Overview } from '../index.js';
import { get, messageOf, watch } from './core/api.js';
import { h, patch } from './core/dom.js';
import { startShortcuts } from './core/keyboard.js';
import { currentRoute, hrefOf } from './core/route.js';
import { startTheme } from './core/theme.js';
import { conditionOf, statusOf, type Status } from './parts/health.js';
import { badge } from './parts/marks.js';
import { checkView } from './views/check.js';
import { historyView } from './views/history.js';
import { overviewView } from './views/overview.js';
import { planView } from './views/plan.js';
import { schemaView } from './views/schema.js';
import { servicesView } from './views/services.js';
import { trafficView } from './views/traffic.js';

const TICK_MS = 2000;
/** A gateway that hangs must not go on looking well. */
const PATIENCE_MS = 10_000;

const views = [
  { name: 'overview', title: 'Overview', ...overviewView() },
  { name: 'services', title: 'Services', ...servicesView() },
  { name: 'schema', title: 'Schema', ...schemaView() },
  { name: 'history', title: 'History', ...historyView() },
  { name: 'check', title: 'Check', ...checkView() },
  { name: 'plan', title: 'Plan', ...planView() },
  { name: 'traffic', title: 'Traffic', ...trafficView() },
];

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const main = byId('main');
let overview: Overview | undefined;
let health: HealthReport | undefined;
let lastRefresh = 0;

function render(occasion: 'show' | 'tick'): void {
  if (!overview || !health) return;
  const status = statusOf(overview, health);
  const route = currentRoute();
  const view = views.find(({ name }) => name === route.view) ?? views[0];
  renderHeader(status, view);
  const isNew = main.firstChild !== view.element;
  if (isNew) {
    const hadFocus = main.contains(document.activeElement);
    main.replaceChildren(view.element);
    main.scrollTop = 0;
    if (hadFocus) main.focus();
  }
  view[isNew ? 'show' : occasion]?.(status, route.params);
}

function renderHeader(status: Status, current: (typeof views)[number]): void {
  const { tone, summary } = conditionOf(status);
  const warning = tone === 'good' ? '' : `${summary} · `;
  document.title = `${warning}${current.title} · ${status.federation}`;
  patch(byId('federation'), status.federation);
  const links = views.map((view, index) => {
    const attributes = {
      href: hrefOf(view.name),
      'aria-current': view === current && 'page',
      'aria-keyshortcuts': index + 1,
    };
    return h('a', attributes, view.title);
  });
  patch(byId('views'), links);
  if (byId('offline').hidden) patch(byId('health'), badge(tone, summary));
}

async function refresh(): Promise<void> {
  const thisRefresh = ++lastRefresh;
  try {
    const answers = await Promise.all([get('overview'), get('traffic/health')]);
    if (thisRefresh !== lastRefresh) return;
    [overview, health] = answers;
  } catch (error) {
    return showOffline(messageOf(error));
  }
  byId('offline').hidden = true;
  render('show');
}

/** Health changes with no event, so it is asked for. After a failure, everything is. */
function tick(): void {
  const overdue = setTimeout(() => showOffline('The gateway does not respond.'), PATIENCE_MS);
  void readHealth().finally(() => {
    clearTimeout(overdue);
    setTimeout(tick, TICK_MS);
  });
}

async function readHealth(): Promise<void> {
  if (document.hidden) return;
  if (!byId('offline').hidden) return refresh();
  try {
    health = await get('traffic/health');
  } catch (error) {
    return showOffline(messageOf(error));
  }
  render('tick');
}

function showOffline(cause: string): void {
  patch(byId('offline'), `${cause} What you see may be out of date.`);
  byId('offline').hidden = false;
  patch(byId('health'), badge('quiet', 'Not connected'));
}

startTheme(byId('theme'));
startShortcuts(byId('views'));
addEventListener('hashchange', () => render('show'));
watch(() => void refresh());
void refresh();
setTimeout(tick, TICK_MS);
