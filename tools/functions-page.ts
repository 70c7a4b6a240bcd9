/** Writes docs/functions.md from the registry: `npm run docs:functions`. */
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { allCasts } from '../src/functions/registry/registry.js';
import { registerFeatures, registryAreas } from '../src/server/features.js';
import type { Routine } from '../src/functions/registry/routine.js';
import type { PgType } from '../src/types/pg-type.js';

const PAGE = 'docs/functions.md';
const INTRODUCTION = `# Functions and operators

Every function, operator and cast that the gateway has. Those outside the \`didgets\` schema mean what they mean in
Postgres 15, but for the differences in [compatibility.md](compatibility.md). Any other name gets \`42883\`.
Types go by their \`pg_type\` names. \`npm run docs:functions\` writes this page from the registry.`;

const typeName = (type: PgType): string => (type.element && !type.vector ? `${type.element.name}[]` : type.name);
const code = (text: string): string => `\`${text}\``;

function parameters({ args, argNames, defaults, variadic, directArgs }: Routine): string {
  const list = args.map((type, at) => {
    const fallback = defaults[at - args.length + defaults.length] as string | null | undefined;
    const words = [variadic && at === args.length - 1 && 'VARIADIC', argNames[at], typeName(type)];
    return [...words, fallback !== undefined && `= ${fallback === '' ? "''" : fallback}`].filter(Boolean).join(' ');
  });
  if (directArgs === undefined) return list.join(', ');
  return `${list.slice(0, directArgs).join(', ')} ORDER BY ${list.slice(directArgs).join(', ')}`.trim();
}

function overload(routine: Routine): string {
  const { kind, columns, returns, returnsSet } = routine;
  if (kind === 'procedure') return `(${parameters(routine)})`;
  const row = columns?.map(({ name, type }) => `${name} ${typeName(type)}`).join(', ');
  return `(${parameters(routine)}) → ${returnsSet ? 'setof ' : ''}${row ? `(${row})` : typeName(returns)}`;
}

/** A line for each name, with all that goes by it. */
function list<Item>(items: readonly Item[], nameOf: (item: Item) => string, show: (item: Item) => string): string {
  const names = [...new Set(items.map(nameOf))].sort();
  const shown = (name: string): string[] => items.filter((item) => nameOf(item) === name).map(show);
  return names.map((name) => `- ${code(name)}: ${shown(name).join(', ')}`).join('\n');
}

function areaSection(title: string, routines: readonly Routine[]): string[] {
  const kinds = {
    function: 'Functions',
    aggregate: 'Aggregates',
    window: 'Window functions',
    procedure: 'Procedures',
    operator: 'Operators',
  };
  const nameOf = ({ schema, name }: Routine): string => (schema === 'pg_catalog' ? name : `${schema}.${name}`);
  const parts = Object.entries(kinds).flatMap(([kind, heading]) => {
    const found = routines.filter((routine) => routine.kind === kind);
    return found.length > 0 ? [`### ${heading}`, list(found, nameOf, (routine) => code(overload(routine)))] : [];
  });
  return parts.length > 0 ? [`## ${title}`, ...parts] : [];
}

export async function functionsPage(): Promise<string> {
  registerFeatures();
  const areas = Object.entries(registryAreas()).flatMap(([title, entries]) =>
    areaSection(
      title,
      entries.filter((entry): entry is Routine => entry.kind !== 'cast' && !entry.internal),
    ),
  );
  const casts = list(
    allCasts(),
    ({ from }) => typeName(from),
    ({ to, context }) => `${code(typeName(to))}${context === 'explicit' ? '' : ` (${context})`}`,
  );
  const page = [INTRODUCTION, ...areas, '## Casts', 'Any type can also be cast to and from text.', casts].join('\n\n');
  return format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) writeFileSync(PAGE, await functionsPage());
