import { getIntrospectionQuery, type IntrospectionSchema } from 'graphql';
import { isText, isTextList } from '../../../common/src/index.js';
import type { SchemaVersion } from '../model/subgraph-state.js';
import { printIntrospection } from './print-introspection.js';

/** Posts a query to one service and gives the parsed response. */
export type Ask = (query: string) => Promise<unknown>;

interface SubgraphResponse<Data> {
  readonly data?: Data | null;
  readonly errors?: readonly { readonly message?: string; readonly path?: unknown }[];
}

type FieldValue = Readonly<Record<string, unknown>>;

interface ServiceIdentity {
  readonly federationName: string;
  readonly name: string;
}

/** A query field by which a service hands over its SDL, with what introspection would lose. */
interface Protocol {
  readonly field: string;
  /** Set if an ordinary service may have a field of this name, so that a failure means nothing. */
  readonly ambiguous?: boolean;
  /** If it selects the field under several aliases, the first value that is not null counts. */
  query(service: ServiceIdentity): string;
  read(value: FieldValue): SchemaVersion | undefined;
}

const selectDefinition = (configuration: string): string =>
  `_schemaDefinition(configuration: ${JSON.stringify(configuration)}) { name document extensionDocuments }`;

const PROTOCOLS: readonly Protocol[] = [
  {
    field: '_schemaDefinition',
    // A service may have a definition for each federation. Only the qualified name tells them apart.
    query: ({ federationName, name }) =>
      `query GetSchemaDefinition { qualified: ${selectDefinition(`${federationName}.${name}`)} ${selectDefinition(name)} }`,
    read: ({ document, extensionDocuments }) =>
      isText(document) && isTextList(extensionDocuments)
        ? { document, extensionDocuments }
        : undefined,
  },
  {
    field: '_service',
    query: () => 'query GetServiceDefinition { _service { sdl } }',
    read: ({ sdl }) => (isText(sdl) ? { document: sdl, federated: true } : undefined),
  },
  {
    field: 'service',
    ambiguous: true,
    query: () => 'query brambleServicePoll { service { name version schema } }',
    read: ({ schema, version }) =>
      isText(schema) && /\btype\s+Query\b/.test(schema)
        ? { document: schema, version: isText(version) ? version : undefined }
        : undefined,
  },
];

const ROOT_FIELDS_QUERY =
  'query GetRootFields { __schema { queryType { fields(includeDeprecated: true) { name } } } }';

/** From the richest to what every server knows: older ones refuse the newer introspection fields. */
const INTROSPECTION_QUERIES = [
  { inputValueDeprecation: true, directiveIsRepeatable: true, specifiedByUrl: true, oneOf: true },
  { inputValueDeprecation: true, directiveIsRepeatable: true, specifiedByUrl: true },
  {},
].map((options) => getIntrospectionQuery(options));

/** Asks a service for its schema in the best way that it supports. Throws if there is none. */
export async function fetchSchema(service: ServiceIdentity, ask: Ask): Promise<SchemaVersion> {
  const probe = await ask(ROOT_FIELDS_QUERY);
  const rootFields = rootFieldsOf(probe);
  // With introspection switched off, the only way to learn of a protocol is to try it.
  for (const protocol of PROTOCOLS.filter(({ field }) => rootFields?.has(field) ?? true)) {
    const response = (await ask(protocol.query(service))) as SubgraphResponse<
      Record<string, FieldValue | null>
    > | null;
    const value = Object.values(response?.data ?? {}).find(Boolean);
    const schema = value ? protocol.read(value) : undefined;
    if (schema) return schema;
    // Going on after a failure would serve the schema without its whitelist or its keys.
    const hasField = rootFields !== undefined || response?.errors?.some(({ path }) => path);
    const declined = response?.data && !value && !response.errors?.length;
    if (hasField && !declined && !protocol.ambiguous) {
      throw new Error(`${protocol.field} failed: ${reasonOf(response)}`);
    }
  }
  if (!rootFields) throw new Error(`introspection failed: ${reasonOf(probe)}`);
  return { document: await introspect(ask) };
}

function rootFieldsOf(response: unknown): Set<string> | undefined {
  type Data = { __schema?: { queryType?: { fields?: { name: string }[] } } };
  const fields = (response as SubgraphResponse<Data> | null)?.data?.__schema?.queryType?.fields;
  return Array.isArray(fields) ? new Set(fields.map(({ name }) => name)) : undefined;
}

async function introspect(ask: Ask): Promise<string> {
  let response: SubgraphResponse<{ __schema?: IntrospectionSchema }> | null = null;
  for (const query of INTROSPECTION_QUERIES) {
    response = (await ask(query)) as SubgraphResponse<{ __schema?: IntrospectionSchema }> | null;
    if (response?.data?.__schema && !response.errors?.length) {
      return printIntrospection(response.data.__schema);
    }
  }
  throw new Error(`introspection failed: ${reasonOf(response)}`);
}

function reasonOf(response: unknown): string {
  const message = (response as SubgraphResponse<unknown> | null)?.errors?.[0]?.message;
  return isText(message) ? message.slice(0, 300) : 'the response holds no schema';
}
