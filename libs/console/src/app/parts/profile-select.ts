import type { Visibility } from '../../index.js';
import { fill, h } from '../core/dom.js';
import { labelled } from './blocks.js';

/** A name, '' for none, or `undefined` for every element. */
type Profile = string | undefined;

interface ProfileSelect {
  readonly element: HTMLElement;
  show(visibility: Visibility | undefined, current: Profile): void;
}

export function createProfileSelect(
  onChange: (profile: Profile) => void,
  { offersEverything = false } = {},
): ProfileSelect {
  let profiles: Profile[] = [];
  const select = h('select');
  select.addEventListener('change', () => onChange(profiles[select.selectedIndex]));
  const element = labelled('Visibility profile', select);

  function show(visibility: Visibility | undefined, current: Profile): void {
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

function labelOf(profile: Profile, defaultProfile: Profile): string {
  if (profile === undefined) return 'Every element';
  if (profile === '') return 'No profile';
  return profile === defaultProfile ? `${profile} (default)` : profile;
}
