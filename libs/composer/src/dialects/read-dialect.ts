import { isText } from '../../../common/src/index.js';
import type { Dialect } from '../../../supergraph/src/index.js';
import type { ComposeOptions } from '../definition.js';
import type { Report } from '../report.js';
import {
  allApplied,
  applied,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { readBramble } from './bramble.js';
import { isLookup, readComposite } from './composite.js';
import { readFederation } from './federation.js';
import { readLocal } from './local.js';
import type { DialectHints } from './plumbing.js';
import { readStitching } from './stitching.js';

const FEDERATION_DIRECTIVES = [
  'key',
  'extends',
  'external',
  'requires',
  'provides',
  'shareable',
  'override',
];
const BRAMBLE_DIRECTIVES = ['boundary', 'namespace', 'getter'];

/** Turns what a dialect says into keys, lookups and field inputs: all that later stages know. */
export function readDialect(
  schema: SourceSchema,
  hints: DialectHints,
  options: ComposeOptions,
  report: Report,
): void {
  const { dialect, federated } = schema.definition;
  schema.dialect = dialect ?? recognise(schema, hints);
  schema.isDialectDoubtful =
    !dialect && !federated && !hints.federationLink && hints.servesEntities;
  // `@stitch` comes first and is read in every dialect, since our own decorators write it.
  readStitching(schema, report);
  if (schema.definition.local) readLocal(schema, report);
  if (schema.dialect === 'federation') readFederation(schema, hints.federationLink, report);
  if (schema.dialect === 'composite') readComposite(schema, report);
  if (schema.dialect === 'bramble') readBramble(schema, options.idFieldName ?? 'id', report);
  const isFederation = schema.dialect === 'federation' && isSurelyFederation(schema, hints);
  if (schema.dialect !== 'composite' && !isFederation) hideInternal(schema);
}

/** As against a schema that only uses directives of the same names. */
function isSurelyFederation({ definition }: SourceSchema, hints: DialectHints): boolean {
  return (
    hints.federationLink !== undefined || hints.servesEntities || definition.federated === true
  );
}

/** A Fusion schema without lookups cannot be told from others, but what it hides must stay hidden. */
function hideInternal(schema: SourceSchema): void {
  if (!schema.usedDirectives.has('internal')) return;
  schema.ignoresAnything = true;
  for (const type of schema.types.values()) {
    const isInternal = applied(type, 'internal') !== undefined;
    if (isInternal && !type.root) type.ignored = true;
    for (const field of type.fields.values())
      if (applied(field, 'internal') ?? (isInternal && type.root))
        field[type.root ? 'dropped' : 'ignored'] = true;
  }
}

function recognise(schema: SourceSchema, hints: DialectHints): Dialect {
  const { definition, usedDirectives, directives, roots } = schema;
  const uses = (name: string): boolean => usedDirectives.has(name);
  if (definition.local) return 'plain';
  if (uses('lookup')) return 'composite';
  if (isSurelyFederation(schema, hints)) return 'federation';
  const isBramble = hints.servesBrambleService || BRAMBLE_DIRECTIVES.some(uses);
  if (uses('key') && uses('external') && !isBramble) return 'federation';
  if (uses('stitch') || definition.stitch?.length) return 'stitching';
  if (isBramble) return 'bramble';
  if ([...(roots.query?.fields.values() ?? [])].some(isLookup)) return 'composite';
  if (uses('key') && [...schema.types.values()].some(hasKeyWithArguments)) return 'composite';
  if (FEDERATION_DIRECTIVES.some(uses)) return 'federation';
  if (directives.has('stitch')) return 'stitching';
  return directives.has('boundary') ? 'bramble' : 'plain';
}

/** Federation forbids those. */
function hasKeyWithArguments(type: SourceType): boolean {
  return allApplied(type, 'key').some(
    ({ args }) => isText(args.fields) && args.fields.includes('('),
  );
}
