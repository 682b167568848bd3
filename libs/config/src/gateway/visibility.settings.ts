import { Setting, list, text } from '../reader/index.js';

export class VisibilitySettings {
  /** The profile of a request that has none. Without it, such a request sees unmarked elements only. */
  @Setting(text()) default?: string;

  /** The claim that names a request's profile. */
  @Setting(text()) claim?: string;

  /** Profiles to accept besides those that the schema names. */
  @Setting(list(text())) profiles: string[] = [];
}
