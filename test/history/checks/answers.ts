import type { Caller, Graph, Segment } from '../model/graph.js';
import { isAbstract, originOf, trailOf, written, type Type } from '../model/subgraph.js';
import type { Selection } from '../product/crawl.js';
import type { PublicNames } from './public-names.js';
import type { Report } from './violation.js';

const DENIALS = ['UNAUTHENTICATED', 'FORBIDDEN'];

/** No value in the response, errors included, comes from a field that the caller may not read. */
export function checkProtection(graph: Graph, caller: Caller, response: unknown, report: Report) {
  const readable = graph.readableBy(caller);
  for (const origin of new Set(JSON.stringify(response).match(/(?<=\/)\w\.\w+\.\w+/g))) {
    if (!readable.has(origin)) report('protection', `${caller.name} reads ${origin}.`);
  }
}

/** Works out the response to a crawl field by field, and reports where the gateway's differs. */
export function checkAnswers(
  graph: Graph,
  names: PublicNames,
  { caller, selections, response }: { caller: Caller; selections: Selection[]; response: any },
  report: Report,
): void {
  const valueOf = (trail: string, { type, field }: Segment, given?: unknown): string => {
    const required = graph.inputOf(type, field.requires);
    if (field.name === 'id') return trail;
    return trailOf(trail, originOf(type, field), required ? valueOf(trail, required) : given);
  };

  const compare = (parent: Type, trail: string, level: Selection[], data: any, at: string) => {
    const typeName = names.types.get(parent);
    for (const { name, alias, on, input, selections: below } of level) {
      if (on && on !== typeName) continue;
      const actual = data?.[alias];
      const expect = (expected: unknown, invariant: 'answers' | 'protection' = 'answers') => {
        if (actual === expected) return;
        const [got, due] = [actual, expected].map((value) => JSON.stringify(value));
        report(invariant, `${caller.name} gets ${got} at ${at}${name}, not ${due}.`);
      };
      if (name === '__typename') {
        expect(typeName);
        continue;
      }
      const claims = names.fields.get(`${typeName}.${name}`)!;
      // Who answers a shared root field is checked with the owners of names.
      const exposed =
        (trail === ''
          ? claims.find(({ author }) => String(actual).startsWith(`/${author}.`))
          : claims.find((claim) => claim.parent === parent)) ?? claims[0];
      if (!graph.isAllowed(exposed, caller)) {
        expect(null, 'protection');
        continue;
      }
      const { path, delegate, returns, argument } = exposed;
      const source = graph.inputOf(parent, delegate?.input);
      const [key] = typeof input === 'object' ? Object.keys(input) : [];
      const sent = key ? { [written(argument!.fields, key)!.name]: 'x' } : input;
      const first = valueOf(delegate ? '' : trail, path[0], source ? valueOf(trail, source) : sent);
      const value = path.slice(1).reduce((before, segment) => valueOf(before, segment), first);
      if (!below) expect(returns?.kind === 'enum' ? returns.members[0] : value);
      else if (!actual) expect('an object');
      else {
        const type = isAbstract(returns) ? graph.membersOf(returns!)[0] : returns!;
        compare(type, value, below, actual, `${at}${name}.`);
      }
    }
  };

  compare(graph.types[0], '', selections, response.data, '');
  for (const { message, extensions } of response.errors ?? []) {
    if (!DENIALS.includes(extensions?.code))
      report('answers', `${caller.name} is told: ${message}`);
  }
}
