import { describe, expect, it } from '@jest/globals';
import { bodyKindOf, GRAPHQL_RESPONSE_TYPE, JSON_TYPE, parseAccept } from './media-types.js';

describe('parseAccept', () => {
  it.each([
    ['application/graphql-response+json, application/json;q=0.9', GRAPHQL_RESPONSE_TYPE, 'no'],
    ['application/graphql-response+json; q=0.5, application/json', JSON_TYPE, 'no'],
    ['application/graphql-response+json;q=0', JSON_TYPE, 'no'],
    ['Application/GraphQL-Response+JSON; charset=utf-8', GRAPHQL_RESPONSE_TYPE, 'no'],
    ['application/json, text/event-stream', JSON_TYPE, 'also'],
    ['text/event-stream', JSON_TYPE, 'only'],
    ['image/png;q=nonsense,,', JSON_TYPE, 'no'],
  ])('reads %s', (header, resultType, events) => {
    expect(parseAccept(header)).toMatchObject({ resultType, events });
  });

  it.each([
    ['multipart/mixed;deferSpec=20220824,application/json', '20220824'],
    ['application/json, Multipart/Mixed; boundary="-"; deferSpec="20220824"', '20220824'],
    ['application/json, multipart/mixed', '20220824'],
    ['multipart/mixed;incrementalSpec=v0.1', '20220824'],
    ['multipart/mixed;incrementalSpec=v0.2, application/json', 'v0.2'],
    ['multipart/mixed, multipart/mixed;incrementalSpec=v0.2', 'v0.2'],
    ['multipart/mixed;incrementalSpec=v0.2, multipart/mixed;deferSpec=20220824', 'v0.2'],
    ['multipart/mixed;incrementalSpec=v0.2;q=0.5, multipart/mixed;deferSpec=20220824', '20220824'],
    ['multipart/mixed;incrementalSpec=v9, application/json', undefined],
    ['multipart/mixed;subscriptionSpec=1.0', undefined],
    ['multipart/mixed;q=0', undefined],
    ['*/*', undefined],
    [undefined, undefined],
  ])('finds in %s the format %s for @defer', (header, format) => {
    expect(parseAccept(header).deferFormat).toBe(format);
  });

  it.each([
    ['multipart/mixed;boundary=graphql;subscriptionSpec=1.0,application/json', true],
    ['multipart/mixed; subscriptionSpec="1.0"', true],
    ['multipart/mixed;deferSpec=20220824, multipart/mixed;subscriptionSpec=1.0', true],
    ['multipart/mixed;subscriptionSpec=1.0, text/event-stream;q=0.5', true],
    ['multipart/mixed;subscriptionSpec=1.0, text/event-stream', false],
    ['multipart/mixed;subscriptionSpec=1.0;q=0', false],
    ['multipart/mixed;subscriptionSpec=2.0', false],
    ['multipart/mixed', false],
  ])('finds in %s multipart subscriptions: %s', (header, expected) => {
    expect(parseAccept(header).multipartEvents).toBe(expected);
  });
});

describe('bodyKindOf', () => {
  it.each([
    ['Application/JSON ; Charset="UTF-8"', 'json'],
    ['multipart/form-data; boundary=x', 'multipart'],
    ['application/jsonp', 'other'],
    [undefined, 'other'],
  ])('takes %s for %s', (header, kind) => {
    expect(bodyKindOf(header)).toBe(kind);
  });
});
