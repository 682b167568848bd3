import type { HealthReport, Overview } from '../index.js';
import { messageOf, poll, watch } from './core/api.js';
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
let hasChanged = false;
let isReading = false;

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

/** One read at a time: every response is shown, however fast changes come, and none out of order. */
async function read(): Promise<void> {
  if (isReading) return;
  isReading = true;
  const isWhole = hasChanged || !byId('offline').hidden;
  hasChanged = false;
  try {
    [overview, health] = await Promise.all([
      isWhole ? poll('overview') : overview,
      poll('traffic/health'),
    ]);
    byId('offline').hidden = true;
  } catch (error) {
    showOffline(messageOf(error));
  }
  isReading = false;
  if (hasChanged) void read();
  if (byId('offline').hidden) render(isWhole ? 'show' : 'tick');
}

function noteChange(): void {
  hasChanged = true;
  void read();
}

function showOffline(cause: string): void {
  patch(byId('offline'), `${cause} What you see may be out of date.`);
  byId('offline').hidden = false;
  patch(byId('health'), badge('quiet', 'Not connected'));
}

startTheme(byId('theme'));
startShortcuts(byId('views'));
addEventListener('hashchange', () => render('show'));
watch(noteChange);
noteChange();
// Health changes with no event.
setInterval(() => void (document.hidden || read()), TICK_MS);
