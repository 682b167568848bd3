import { describe, it } from '@jest/globals';
import { federationPerTest } from '../graph/federation.js';
import { namesIn, REPORT } from '../graph/names-support.js';
import {
  check,
  consoleUrl,
  openView,
  pagesPerTest,
  untilText,
  untilTexts,
} from './console-session.js';

const openPage = pagesPerTest();
const federation = federationPerTest();
const { cli, reporter } = namesIn(federation);

describe('names in the console', () => {
  it('are listed while prefixed or reserved, and shown in checks and in the history', async () => {
    await reporter('a');
    await reporter('b');
    const gateway = await federation.gateway({ settings: { Admin: { Port: 0 } } });
    await cli('remove --name a');
    const page = await openPage(consoleUrl(gateway));
    await page.getByText('2 prefixed or reserved names').click();
    await untilTexts(page.locator('details[open] tbody tr'), [
      'Query.b_report Prefixed b Query.report',
      'Query.report Reserved a',
    ]);

    await check(page, 'c', REPORT);
    await untilText(
      page.locator('.changes'),
      `'Query.report' of "c" is served as 'Query.c_report'`,
    );

    await openView(page, 'History');
    await untilText(page.locator('.changes'), `'Query.report' stays reserved for "a"`);
    await cli('names free report');
    await untilText(page.locator('.detail'), 'Names freed');
    await untilText(page.locator('.changes'), `Field 'Query.report' moves from "a" to "b"`);
  });
});
