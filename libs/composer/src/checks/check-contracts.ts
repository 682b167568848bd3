import { didYouMean } from '../../../common/src/index.js';
import { elementsOf, type Contracts, type SupergraphModel } from '../../../supergraph/src/index.js';
import type { Report } from '../report.js';
import { isSameWord } from '../source/similar-names.js';

/** A misspelt tag would exclude nothing, in silence. */
export function checkContracts(
  model: SupergraphModel,
  report: Report,
  contracts: Contracts = {},
): void {
  if (Object.keys(contracts).length === 0) return;
  const used = new Set(
    [...model.types.values()]
      .flatMap(elementsOf)
      .flatMap(({ tags = [], inheritedTags = [] }) => [...tags, ...inheritedTags]),
  );
  for (const [profile, { include, exclude }] of Object.entries(contracts)) {
    for (const tag of [...include, ...exclude].filter((one) => !used.has(one))) {
      const meant = exclude.includes(tag) && [...used].find((one) => isSameWord(one, tag));
      if (meant && !exclude.includes(meant)) {
        const message = `Visibility.Contracts.${profile} excludes the tag "${tag}", and so shows what has "${meant}".`;
        report.error('RULE_MISMATCH', {}, message, 'Spell the two alike.');
        continue;
      }
      report.warning(
        'TAG_UNUSED',
        {},
        `Visibility.Contracts.${profile} names the tag "${tag}", which nothing has.${didYouMean(tag, used)}`,
        'Mend the name, or remove it.',
      );
    }
  }
}
