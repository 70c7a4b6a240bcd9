import type { PlanNode, Property } from './plan-node.js';

export interface Report {
  readonly plan: PlanNode;
  readonly costs: boolean;
  /** Only the statement as a whole is measured. */
  readonly actual?: { readonly rows: number; readonly ms?: number };
  readonly summary: Readonly<Record<string, number>>;
}

interface Tree {
  readonly [name: string]: Property | Tree | readonly Tree[] | undefined;
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

export function textLines({ plan, costs, actual, summary }: Report): string[] {
  const lines: string[] = [];
  const add = (node: PlanNode, given: number, isRoot = false): void => {
    let indent = given;
    const name = node.identity?.['Subplan Name'];
    if (name) lines.push(`${' '.repeat((indent += 2) - 2)}${String(name)}`);
    const estimate = costs ? `  (cost=0.00..${node.cost.toFixed(2)} rows=${node.rows} width=${node.width})` : '';
    const time = actual?.ms === undefined ? '' : ` time=0.000..${actual.ms.toFixed(3)}`;
    const measured = isRoot && actual ? ` (actual${time} rows=${actual.rows} loops=1)` : '';
    lines.push(`${' '.repeat(indent)}${isRoot ? '' : '->  '}${node.title ?? node.type}${estimate}${measured}`);
    indent += isRoot ? 2 : 6;
    for (const [label, value] of Object.entries(node.details ?? {}))
      if (value !== undefined)
        lines.push(
          `${' '.repeat(indent)}${label}: ${[value]
            .flat()
            .join(', ')
            .replace(/\s*\n\s*/g, ' ')}`,
        );
    for (const child of node.children) add(child, indent);
  };
  add(plan, 0, true);
  return [...lines, ...Object.entries(summary).map(([label, ms]) => `${label}: ${ms.toFixed(3)} ms`)];
}

function treeOf({ plan, costs, actual, summary }: Report): Tree {
  const describe = (node: PlanNode, isRoot = false): Tree => ({
    'Node Type': node.type,
    ...(!isRoot && { 'Parent Relationship': 'Outer' }),
    'Parallel Aware': false,
    'Async Capable': false,
    ...node.identity,
    ...(costs && {
      'Startup Cost': 0,
      'Total Cost': rounded(node.cost, 2),
      'Plan Rows': node.rows,
      'Plan Width': node.width,
    }),
    ...(isRoot && actual?.ms !== undefined && { 'Actual Startup Time': 0, 'Actual Total Time': rounded(actual.ms, 3) }),
    ...(isRoot && actual && { 'Actual Rows': actual.rows, 'Actual Loops': 1 }),
    ...node.details,
    Plans: node.children.length > 0 ? node.children.map((child) => describe(child)) : undefined,
  });
  return {
    Plan: describe(plan, true),
    ...Object.fromEntries(Object.entries(summary).map(([label, ms]) => [label, rounded(ms, 3)])),
  };
}

export function json(report: Report): string {
  return JSON.stringify([treeOf(report)], undefined, 2);
}

export function xml(report: Report): string {
  const element = (name: string, value: Tree[string]): string[] => {
    const tag = name.replace(/\W/g, '-');
    if (value === undefined) return [];
    if (typeof value !== 'object')
      return [`<${tag}>${String(value).replace(/[<>&\r]/g, (one) => `&#${one.charCodeAt(0)};`)}</${tag}>`];
    const inner = Array.isArray(value)
      ? (value as readonly (string | Tree)[]).flatMap((item) => element(name === 'Plans' ? 'Plan' : 'Item', item))
      : Object.entries(value).flatMap(([key, part]) => element(key, part));
    return [`<${tag}>`, ...inner.map((line) => `  ${line}`), `</${tag}>`];
  };
  const query = element('Query', treeOf(report)).map((line) => `  ${line}`);
  return ['<explain xmlns="http://www.postgresql.org/2009/explain">', ...query, '</explain>'].join('\n');
}

export function yaml(report: Report): string {
  const item = (lines: string[]): string[] => lines.map((line, i) => `${i === 0 ? '- ' : '  '}${line}`);
  const block = (value: Tree[string]): string[] => {
    if (typeof value !== 'object') return [JSON.stringify(value)];
    if (Array.isArray(value)) return (value as readonly (string | Tree)[]).flatMap((part) => item(block(part)));
    return Object.entries(value).flatMap(([key, part]) => {
      if (part === undefined) return [];
      return typeof part === 'object'
        ? [`${key}: `, ...block(part).map((line) => `  ${line}`)]
        : [`${key}: ${JSON.stringify(part)}`];
    });
  };
  return block([treeOf(report)]).join('\n');
}
