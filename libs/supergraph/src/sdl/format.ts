/**
 * The number stamped on a printed supergraph. A file gets a higher one only if it has something that
 * a reader of the lower one would get wrong.
 */
export const SUPERGRAPH_FORMAT = 1;
export const FORMAT_WITH_CONTEXTS = 2;

const ANY_TYPE = 'OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR';
const ANY_FIELD = 'FIELD_DEFINITION | INPUT_FIELD_DEFINITION';
const ANY_ELEMENT = `${ANY_TYPE} | ${ANY_FIELD} | ARGUMENT_DEFINITION | ENUM_VALUE`;

/** Each directive's arguments are the properties of the model's record of the same name. */
export const FORMAT_DEFINITIONS = `directive @nf__supergraph(format: Int!) on SCHEMA
directive @nf__subgraph(name: String!, url: String, dialect: String!, local: Boolean, hiddenNames: [String!]) repeatable on SCHEMA
directive @nf__directive(name: String!, subgraphs: [String!]!, misfits: [String!], hidden: Boolean) repeatable on SCHEMA
directive @nf__marks(hidden: Boolean, profiles: [String!], tags: [String!], inheritedTags: [String!], namespace: Boolean, pinned: Boolean, access: nf__Data, scopes: nf__Data, cost: Float, listSize: nf__Data) on ${ANY_ELEMENT}
directive @nf__type(subgraph: String!, name: String, possibleTypes: [String!], interfaceObject: Boolean, cacheTags: [String!]) repeatable on ${ANY_TYPE}
directive @nf__lookup(subgraph: String!, via: String, key: String!, call: nf__Data, many: Boolean, joinBy: String) repeatable on OBJECT | INTERFACE
directive @nf__field(subgraph: String!, via: String, name: String, type: String, external: Boolean, standby: Boolean, label: nf__Data, requires: String, filledArguments: nf__Data, provides: String, renamedArguments: [[String!]!], sentDefaults: [String!], cacheTags: [String!]) repeatable on ${ANY_FIELD}
directive @nf__delegation(subgraph: String!, call: nf__Data!, requires: String!, resultType: String!) on FIELD_DEFINITION
scalar nf__Data`;

export const FORMAT_PREFIX = 'nf__';

/** The properties that hold a field set, which is stored as its text. */
export const FIELD_SET_PROPERTIES: readonly string[] = ['key', 'requires', 'provides'];
