import type { Diagnostic, PlanError, PlanPreview, PlanStep } from '../../index.js';
import { messageOf, post } from '../core/api.js';
import { h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { planPicture } from '../graph/plan-picture.js';
import { labelled } from '../parts/blocks.js';
import { diagnosticNote } from '../parts/diagnostics.js';
import { editor, editorForm, submitRow } from '../parts/editor.js';
import { indentQuery } from '../parts/indent-query.js';
import { note, verdict } from '../parts/marks.js';
import { createProfileSelect } from '../parts/profile-select.js';
import { createSlot } from '../parts/slot.js';
import { sourceFile } from '../parts/source-file.js';
import type { View } from './view.js';

const TYPING_PAUSE_MS = 400;
const HINT = 'Type an operation to see which services it calls, in what order, and for what.';

type Answer = PlanPreview & { readonly query: string };

export function planView(): View {
  const query = editor('{\n  …\n}');
  const variables = editor('Needed only for @skip and @include', 3);
  const operationName = h('input', { placeholder: 'If there are several', autocomplete: 'off' });
  const profiles = createProfileSelect((chosen) => (profile = chosen));
  const result = createSlot('div.detail.stack');
  let profile: string | undefined;
  let timer: number | undefined;

  async function ask(): Promise<Answer> {
    const sent = { query: query.value, operationName: operationName.value.trim(), profile };
    const answer = await post('plan', { ...sent, variables: parseVariables(variables.value) });
    return { ...answer, query: sent.query };
  }

  function plan(): void {
    clearTimeout(timer);
    if (query.value.trim()) void result.load('plan', ask(), report);
    else result.show(h('h1', 'Plan an operation'), note(HINT));
  }

  const form = editorForm(
    plan,
    labelled('Operation', query),
    labelled('Variables', variables),
    h('div.toolbar.fields', labelled('Operation name', operationName), profiles.element),
    submitRow('Plan', 'No service is called.'),
  );
  form.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(plan, TYPING_PAUSE_MS);
  });
  return {
    element: h('div.split.halves', form, result.element),
    show({ visibility }) {
      profile ??= visibility?.defaultProfile;
      profiles.show(visibility, profile ?? '');
      plan();
    },
  };
}

function parseVariables(text: string): unknown {
  try {
    return JSON.parse(text.trim() || '{}');
  } catch (cause) {
    throw new Error(`The variables are not JSON: ${messageOf(cause)}`, { cause });
  }
}

function report({ steps, errors, query }: Answer): Child {
  if (errors.length > 0) return requestErrors(errors, query);
  if (steps.length === 0) return verdict('good', 'Nothing to fetch', 'The gateway answers alone.');
  const cards = new Map(steps.map((step) => [step, stepCard(step)]));
  const services = new Set(steps.map(({ subgraph }) => subgraph));
  const picture = planPicture(steps, (step) => cards.get(step)?.focus());
  return [
    h('h1', `${counted(steps.length, 'step')} in ${counted(services.size, 'service')}`),
    h('div.card', h('div.picture', { role: 'group', 'aria-label': 'The plan' }, picture)),
    [...cards.values()],
  ];
}

function stepCard({ id, subgraph, path, dependsOn, query }: PlanStep): HTMLElement {
  const name = [
    `${id}. ${subgraph}`,
    path && `at ${path}`,
    dependsOn.length > 0 && `after ${dependsOn.join(', ')}`,
  ];
  const card = sourceFile({ name: name.filter(Boolean).join(' '), text: indentQuery(query) });
  card.tabIndex = -1;
  return card;
}

function requestErrors(errors: readonly PlanError[], text: string): Child {
  const diagnostics = errors.map(({ message, locations, extensions }): Diagnostic => ({
    severity: 'error',
    code: typeof extensions?.code === 'string' ? extensions.code : undefined,
    message,
    location: locations?.[0],
  }));
  const placed = Map.groupBy(diagnostics, ({ location }) => location !== undefined);
  return [
    verdict('bad', 'It cannot be planned', 'A client would get the same answer.'),
    placed.get(false)?.map(diagnosticNote),
    placed.has(true) && sourceFile({ name: 'Operation', text }, placed.get(true)),
  ];
}
