import { isText, isTextList } from '../../../common/src/index.js';
import { readLastGood } from '../last-good.js';
import { RegistryError } from '../model/registry.error.js';
import type { ServiceVersions } from '../model/types.js';
import { isStoredNames, NameStore, type StoredNames } from '../name-store.js';
import {
  isOperationsState,
  readState,
  type OperationsState,
} from '../operations/operations-state.js';
import { PolledStore } from '../polled-store.js';
import { isServiceRecord, type ServiceTable } from '../services/service-table.js';
import type { ServiceRecord } from '../services/service-transaction.js';
import { decode, textOf } from '../services/stored-form.js';
import { FORMAT, type Keys } from '../store/keys.js';
import { assertKnownFormat, parseObject } from '../store/stamp.js';

const KIND = 'nest-federation backup';

export interface BackedUpService {
  readonly member: string;
  readonly record: ServiceRecord;
  /** The value of HotChocolate's key. */
  readonly published?: string;
}

/** The content of a backup file. Texts are values as Redis holds them. */
export interface Backup {
  readonly kind: typeof KIND;
  readonly format: number;
  readonly federation: string;
  readonly createdAt: string;
  readonly services: readonly BackedUpService[];
  readonly definitions: readonly string[];
  readonly changelog: readonly string[];
  readonly lastGood: readonly ServiceVersions[];
  readonly polled: Readonly<Record<string, unknown>>;
  readonly names?: StoredNames;
  readonly operations: Readonly<Record<string, string>>;
  readonly operationsState?: OperationsState;
}

/** Writes nothing. */
export async function createBackup(table: ServiceTable, keys: Keys): Promise<Backup> {
  const { store } = table;
  const { federation } = keys;
  const { now, rows } = await store.readServices(keys);
  const loaded = await Promise.all(rows.map((row) => table.load(keys, row, now)));
  const services = loaded.map(({ row: { member }, transaction: { record }, published }) => ({
    member,
    // Instances say for themselves that they run.
    record: { ...record, leases: [] },
    published: published && textOf(published),
  }));
  const changelog = await store.readChangelog(keys);
  const ids = new Set([
    ...services.flatMap(({ record }) => record.versions.map(({ id }) => id)),
    ...changelog.flatMap((entry) => parseObject(entry)?.after).filter(isText),
  ]);
  const definitions: string[] = [];
  for (const id of ids) definitions.push((await store.readDefinition(keys, id)) ?? '');
  return {
    kind: KIND,
    format: FORMAT,
    federation,
    createdAt: new Date(now).toISOString(),
    services,
    definitions: definitions.filter(Boolean),
    changelog,
    lastGood: await readLastGood(store, keys),
    polled: Object.fromEntries(await new PolledStore(store).read(federation)),
    names: (await new NameStore(store).read(federation)).names,
    operations: Object.fromEntries(await store.readHash(keys.operations)),
    operationsState: (await readState(store, keys)).state,
  };
}

const isListOf = (value: unknown, isItem: (item: Record<string, unknown>) => boolean): boolean =>
  Array.isArray(value) && value.every((item) => isItem(Object(item) as Record<string, unknown>));

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const CHECKS: Record<string, (value: unknown) => boolean> = {
  format: (value) => value === FORMAT,
  federation: isText,
  services: (value) =>
    isListOf(
      value,
      ({ member, record, published = '' }) =>
        isText(member) && isServiceRecord(record) && isText(published),
    ),
  definitions: isTextList,
  changelog: isTextList,
  lastGood: (value) =>
    isListOf(
      value,
      ({ name, versions }) => isText(name) && isListOf(versions, (it) => isText(it.document)),
    ),
  polled: isObject,
  names: (value) => value === undefined || isStoredNames(value),
  operations: (value) => isObject(value) && isTextList(Object.values(value)),
  operationsState: (value) => value === undefined || isOperationsState(value),
};

/** Checks the whole file, so that a damaged one is refused before anything is written. */
export function parseBackup(text: string, fileName: string): Backup {
  const json = parseObject(text);
  if (json?.kind !== KIND) {
    throw new RegistryError('UNREADABLE', `${fileName} is not a whole file of the backup command.`);
  }
  assertKnownFormat(json.format, fileName);
  const damaged = Object.keys(CHECKS).find((part) => !CHECKS[part](json[part]));
  if (damaged) {
    throw new RegistryError(
      'UNREADABLE',
      `"${damaged}" in ${fileName} is damaged. Use another backup.`,
    );
  }
  const backup = json as unknown as Backup;
  const published = backup.services.flatMap((service) => service.published ?? []);
  for (const value of [...backup.definitions, ...published])
    decode(value, `A value in ${fileName}`);
  return backup;
}
