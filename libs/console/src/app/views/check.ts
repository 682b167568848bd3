import type { CheckReport, CheckRequest } from '../../index.js';
import { get, messageOf, post } from '../core/api.js';
import { fill, h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { labelled, section } from '../parts/blocks.js';
import { changeList } from '../parts/changes.js';
import { diagnosticNote, pointsInto } from '../parts/diagnostics.js';
import { editor, editorForm, submitRow } from '../parts/editor.js';
import { note, verdict } from '../parts/marks.js';
import { nameNotes } from '../parts/names.js';
import { createSlot } from '../parts/slot.js';
import { sourceFile } from '../parts/source-file.js';
import type { View } from './view.js';

const HINT =
  'Paste a service’s whole SDL to see whether it composes with the rest, and what it changes for clients. The service keeps its extension files.';

export function checkView(): View {
  const names = h('datalist', { id: 'service-names' });
  const service = h('input', { list: names.id, required: '', autocomplete: 'off' });
  const sdl = editor('type Query {\n  …\n}');
  sdl.required = true;
  const result = createSlot('div.detail.stack');
  result.element.setAttribute('aria-live', 'polite');
  result.show(h('h1', 'Check an SDL'), note(HINT));

  function check(): void {
    const sent = { service: service.value.trim(), sdl: sdl.value };
    void result.load(sent, post('check', sent), (answer) => report(answer, sent));
  }

  async function loadCurrent(): Promise<void> {
    if (!service.reportValidity()) return;
    try {
      const { served, rejected } = await get('documents', { service: service.value.trim() });
      const schema = rejected.at(0) ?? served.at(0);
      if (schema) sdl.value = schema.text;
      else result.show(note('The gateway holds no SDL of this service.'));
    } catch (error) {
      result.show(note(messageOf(error)));
    }
  }

  const load = h('button', { type: 'button' }, 'Load its SDL');
  load.addEventListener('click', () => void loadCurrent());
  const form = editorForm(
    check,
    h('div.toolbar.fields', labelled('Service', service), load, names),
    labelled('SDL', sdl),
    submitRow('Check', 'Nothing is published.'),
  );
  return {
    element: h('div.split.halves', form, result.element),
    show({ services }) {
      fill(names, ...services.map(({ name }) => h('option', { value: name })));
    },
  };
}

function report(result: CheckReport, { service, sdl }: CheckRequest): Child {
  const { errors, warnings, changes } = result;
  const file = { name: `${service}/schema.graphql`, text: sdl };
  const placed = Map.groupBy([...errors, ...warnings], (it) => pointsInto(file, it));
  return [
    verdictOf(result),
    placed.get(false)?.map(diagnosticNote),
    placed.has(true) && sourceFile(file, placed.get(true)),
    errors.length === 0 && section('Changes to the public schema', changeList(changes)),
    nameNotes(result.names),
  ];
}

function verdictOf({ passed, errors, changes, usageDays }: CheckReport): HTMLElement {
  if (errors.length > 0) {
    const detail = `Gateways would set it aside, for ${counted(errors.length, 'error')}.`;
    return verdict('bad', 'It does not compose', detail);
  }
  const breaking = changes.filter(({ level }) => level === 'breaking').length;
  const makes = `It makes ${counted(breaking, 'breaking change')}`;
  if (!passed) return verdict('bad', makes, 'It composes, but clients may fail.');
  if (breaking > 0) {
    return verdict('warn', makes, `No client used what breaks in ${counted(usageDays, 'day')}.`);
  }
  return verdict('good', 'It composes', 'Nothing breaks for clients.');
}
