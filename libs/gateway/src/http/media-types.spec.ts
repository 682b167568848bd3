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
