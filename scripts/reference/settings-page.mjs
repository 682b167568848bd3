import { keysOf, ROOT_SECTIONS } from './settings-model.mjs';

const MARKER = '<!-- The rest of this page is made by `npm run reference`. -->';

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** The page's own introduction, then a table for each section. */
export function settingsPage(currentText) {
  const titles = new Map([...ROOT_SECTIONS].map(([name, type]) => [type, name]));
  const parts = [currentText.split(MARKER)[0] + MARKER];

  function addSection(type, level) {
    const nested = [];
    const rows = keysOf(type).map(({ key, shape, required, fallback, description }) => {
      const value = describe(shape, nested);
      const initial = required ? 'required' : printDefault(fallback, shape);
      return `| \`${key}\` | ${value} | ${initial} | ${description.replaceAll('|', '\\|')} |`;
    });
    parts.push(`${level} ${titles.get(type)}`);
    parts.push(['| Key | Value | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n'));
    nested.forEach((inner) => addSection(inner, '###'));
  }

  function describe(shape, nested) {
    if (shape.kind === 'leaf') return shape.label;
    if (shape.orOne) return `${shape.item.label}, or a list`;
    if (shape.kind !== 'section') return `${shape.kind} of ${describe(shape.item, nested)}`;
    if (!titles.has(shape.type)) {
      titles.set(shape.type, shape.type.name.replace(/Settings$/, ''));
      nested.push(shape.type);
    }
    const title = titles.get(shape.type);
    const link = `[${title}](#${title.toLowerCase()})`;
    return shape.shorthand || shape.passThrough ? `text or ${link}` : link;
  }

  ROOT_SECTIONS.forEach((type) => addSection(type, '##'));
  return parts.join('\n\n');
}

function printDefault(value, shape) {
  if (value === undefined) return '';
  if (shape.label !== 'duration' || value === 0) return `\`${JSON.stringify(value)}\``;
  const [unit, scale] = Object.entries(UNITS).find(([, size]) => value % size === 0);
  return `\`"${value / scale}${unit}"\``;
}
