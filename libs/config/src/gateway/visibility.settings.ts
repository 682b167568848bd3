import { Setting, list, map, section, text } from '../reader/index.js';

export class ContractSettings {
  /** If there are any, only the fields and unions with one of these tags are shown. */
  @Setting(list(text())) include: string[] = [];

  /** Whatever has one of these tags is hidden. */
  @Setting(list(text())) exclude: string[] = [];
}

export class VisibilitySettings {
  /** The profile of a request that has none. Without it, such a request sees unmarked elements only. */
  @Setting(text()) default?: string;

  /** The claim that names a request's profile. */
  @Setting(text()) claim?: string;

  /** Profiles to accept besides those that the schema names. */
  @Setting(list(text())) profiles: string[] = [];

  /** Profiles that are made from `@tag` names. */
  @Setting(map(section(ContractSettings))) contracts: Record<string, ContractSettings> = {};
}
