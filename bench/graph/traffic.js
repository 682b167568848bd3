// Workloads whose cost to the services depends on what the gateway makes of them.
import { BLOCK } from './data.js';
import { DEEP, varying, WORKLOADS } from './workloads.js';

const PAGES = 100;
const PAGE_LENGTH = 29;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Numbers from 0 to 1 that cover that range evenly however few are taken, and alike in every run. */
function evenNumbers() {
  let last = 0;
  return () => (last = (last + GOLDEN_RATIO) % 1);
}

/** Lists of 20 to 400 items, each joined with one field of another subgraph. */
export function lists() {
  const share = evenNumbers();
  return varying((client) => ({
    query: `query List($from: Int!, $count: Int!) {
      items(from: $from, count: $count) { id name inStock } }`,
    variables: { from: (client + 1) * BLOCK, count: 20 + Math.floor(share() * 381) },
  }));
}

/** Every client asks the same. */
export const crowd = () => ({ request: () => WORKLOADS.deep.request(0) });

export const pageRequest = (page) => ({ query: DEEP, variables: { from: page * PAGE_LENGTH } });
export const ALL_PAGES = Array.from({ length: PAGES }, (_, page) => pageRequest(page));

export const repriceRequest = (id, price) => ({
  query: 'mutation Reprice($id: ID!, $price: Int!) { reprice(id: $id, price: $price) { price } }',
  variables: { id: String(id), price },
});

/** deep, on pages that are popular by Zipf's law. One request in 100 changes an item of such a page. */
export function skewed() {
  const share = evenNumbers();
  let total = 0;
  const bounds = ALL_PAGES.map((_, page) => (total += 1 / (page + 1)));
  const popularPage = () => {
    const point = share() * total;
    return bounds.findIndex((bound) => point <= bound);
  };
  const request = () => ALL_PAGES[popularPage()];
  let sent = 0;
  const write = (count) =>
    repriceRequest(popularPage() * PAGE_LENGTH + (count % PAGE_LENGTH), 100 + (count % 900));
  return {
    request,
    next: () => (++sent % 100 === 0 ? write(sent / 100) : request()),
    variesInLength: true,
  };
}
