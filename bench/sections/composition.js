import { PinnedProcess } from '../harness/pinned-process.js';
import { printTable } from '../harness/report.js';

const RUNS = 2;

export async function composition({ targets }) {
  const apollo = await time('apollo', 100);
  const hundred = await time('ours', 100);
  const thousand = await time('ours', 1000);
  printTable(
    'Composition',
    ['Composer', 'Subgraphs', 'ms'],
    [
      ['nest-federation', 100, hundred],
      ['nest-federation', 1000, thousand],
      ['@apollo/composition', 100, apollo],
    ],
  );
  targets.atLeast('Composing 100 subgraphs: faster than @apollo/composition', apollo / hundred, 5);
  targets.atMost('Composing ten times the subgraphs: time', thousand / hundred, 12);
}

async function time(composer, subgraphs) {
  const child = new PinnedProcess(
    'harness/time-composition.js',
    [composer, subgraphs, RUNS].map(String),
  );
  return child.nextResult().finally(() => child.stop());
}
