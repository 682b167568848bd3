import { getHeapStatistics } from 'node:v8';

const MEBIBYTE = 1024 * 1024;
const OLD_SPACE_FLAG = /--max[-_]old[-_]space[-_]size=(\d+)/g;

/** The heap that long-lived values can fill. V8's own figure adds the young generation to it. */
export function heapLimit(): number {
  const whole = getHeapStatistics().heap_size_limit;
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = Number([...flags.matchAll(OLD_SPACE_FLAG)].at(-1)?.[1]) * MEBIBYTE;
  return given > 0 ? Math.min(given, whole) : whole;
}
