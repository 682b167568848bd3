import { expect, it } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { startGateway } from '../support/gateway.js';
import { startService } from '../traffic/support.js';

const use = closeAfterEach();

it('logs an error page without the tokens and variables that it repeats', async () => {
  const books = await use(startService('books'));
  const subgraphs = [{ ...books, settings: { Headers: { 'x-api-key': 'service-Secret0' } } }];
  const settings = { Headers: { Forward: ['authorization'] } };
  const gateway = await use(startGateway({ subgraphs, settings }));
  // Longer than the part of a body that is logged.
  const token = `Secret1.${'Secret2'.repeat(50)}`;
  const text = 'Secret3\nSecret4';
  books.answerRaw(`Refused ${JSON.stringify(text)} with service-Secret0 for ${token}`, 401);

  const query = 'query ($status: String) { books(text: $status) }';
  await gateway.query(query, { status: text }, { authorization: `Bearer ${token}` });
  expect(gateway.log()).toMatch(/status 401, body "Refused .* with .* for \*\*\*\.\*\*\*"/);
  expect(gateway.log()).not.toContain('Secret');
});
