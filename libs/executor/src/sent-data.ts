import { copyData, isData, setOwn, type Data } from './data.js';
import type { PathKey } from './field-errors.js';

/** Fields that the client does not have yet, on an object that it has. */
export interface Addition {
  readonly subPath: PathKey[];
  readonly data: Data;
}

/** What the client has put together from the parts so far. */
export class SentData {
  private readonly data: unknown;

  constructor(first: Data | null) {
    this.data = copyData(first);
  }

  at(path: readonly PathKey[]): Data | undefined {
    let value = this.data;
    for (const key of path) value = (value as Data | null | undefined)?.[key];
    return isData(value) ? value : undefined;
  }

  /**
   * Compares a fragment's data with what was sent at its path. Where a null was sent, `data` gets one
   * too. `erases` tells that it has a null, after an error, where an object was sent.
   */
  compare(path: readonly PathKey[], data: Data): { additions: Addition[]; erases: boolean } {
    const additions: Addition[] = [];
    let erases = false;
    const visit = (sent: Data, value: Data, subPath: PathKey[]): void => {
      const added: Data = {};
      const at = additions.length;
      for (const key of Object.keys(value)) {
        if (!Object.hasOwn(sent, key)) setOwn(added, key, value[key]);
        else if (sent[key] === null) setOwn(value, key, null);
        else if (value[key] === null) erases = true;
        else if (Array.isArray(sent[key]) || isData(sent[key]))
          visit(sent[key] as Data, value[key] as Data, [
            ...subPath,
            Array.isArray(sent) ? Number(key) : key,
          ]);
      }
      if (Object.keys(added).length > 0) additions.splice(at, 0, { subPath, data: added });
    };
    visit(this.at(path)!, data, []);
    return { additions, erases };
  }

  add(path: readonly PathKey[], data: Data): void {
    merge(this.at(path)!, data);
  }
}

function merge(sent: Data, value: Data): void {
  for (const key of Object.keys(value)) {
    const known = Object.hasOwn(sent, key) ? sent[key] : undefined;
    if (value[key] !== null && (Array.isArray(known) || isData(known)))
      merge(known as Data, value[key] as Data);
    else setOwn(sent, key, copyData(value[key]));
  }
}
