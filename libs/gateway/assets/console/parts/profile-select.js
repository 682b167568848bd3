import { fill, h } from '../core/dom.js';
import { labelled } from './blocks.js';

/** Chooses a visibility profile: a name, '' for none, or `undefined` for every element. */
export function createProfileSelect({ offersEverything, onChange }) {
  let profiles = [];
  const select = h('select', { change: () => onChange(profiles[select.selectedIndex]) });
  const element = labelled('Visibility profile', select);

  function show(visibility, current) {
    element.hidden = !visibility;
    const next = [...(offersEverything ? [undefined] : []), '', ...(visibility?.profiles ?? [])];
    if (current !== undefined && !next.includes(current)) next.push(current);
    const labels = next.map((profile) => labelOf(profile, visibility?.defaultProfile));
    profiles = next;
    // New options would close the list under a user who is choosing.
    if (labels.join('') !== select.textContent) {
      fill(select, ...labels.map((label) => h('option', label)));
    }
    select.selectedIndex = profiles.indexOf(current);
  }

  return { element, show };
}

function labelOf(profile, defaultProfile) {
  if (profile === undefined) return 'Every element';
  if (profile === '') return 'No profile';
  return profile === defaultProfile ? `${profile} (default)` : profile;
}
