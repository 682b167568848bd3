import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { nearestName } from '../../../common/src/index.js';
import { readTextFile } from './read-text-file.js';
import { SettingsError } from './settings.error.js';
import type { Environment } from './environment.js';
import { mergeGiven, readGiven, type Given } from './given.js';
import { parseSettingsText } from './parse-settings-text.js';
import { isObject, rawFromCode, type RawValue } from './raw-value.js';
import { section, type SectionClass } from './shape.js';

const DEFAULT_FILE = 'federations.json';

export interface SettingsSources<Options> {
  /** By default `federations.json` in the working directory, if it exists. `false` reads no file. */
  readonly file?: string | false;
  /** Read in place of what the file holds now. @internal */
  readonly text?: string;
  /** Options given in code, which win over the file. An unknown key is an error here too. */
  readonly options?: Options;
  readonly environment?: Environment;
}

/** The absolute path of the file that settings are read from, if there is one. */
export function settingsFileOf(file: string | false | undefined): string | undefined {
  if (file === false) return undefined;
  return file || existsSync(DEFAULT_FILE) ? resolve(file || DEFAULT_FILE) : undefined;
}

/** Reads one top-level section of the file, and lays the options from code over it. */
export function readSources(
  sectionName: string,
  type: SectionClass,
  { file, text, options, environment = process.env }: SettingsSources<object>,
): Given {
  const shape = section(type);
  const fromCode = readGiven(rawFromCode(options ?? {}), shape, { directory: process.cwd() });
  const path = settingsFileOf(file);
  if (!path) return fromCode;

  const root = parseSettingsText(text ?? readTextFile(path), path);
  const raw = findSection(root, sectionName, Boolean(file));
  if (!raw) return fromCode;
  const fromFile = readGiven(raw, shape, { directory: dirname(path), environment });
  return fromFile.kind === 'error' ? fromFile : mergeGiven(fromFile, fromCode);
}

function findSection(root: RawValue, name: string, required: boolean): RawValue | undefined {
  if (!isObject(root.value)) {
    throw new SettingsError([`${root.place}: must be an object: { "${name}": { … } }.`]);
  }
  const sections = root.children();
  const [found, repeated] = sections.filter(([key]) => key.toLowerCase() === name.toLowerCase());
  if (repeated) {
    throw new SettingsError([`${repeated[1].place}: this section is given twice. Keep one.`]);
  }
  if (found) return found[1];

  // Other sections are ignored, but not a slip of the finger in this one's name.
  const misspelt = sections.find(([key]) => nearestName(key, [name], 2));
  if (misspelt) {
    throw new SettingsError([`${misspelt[1].place}: unknown section. Did you mean "${name}"?`]);
  }
  if (!required) return undefined;
  throw new SettingsError([`${root.place}: there is no "${name}" section. Add one.`]);
}
