import { JsonNumber, printJsonb } from '../json-value.js';
import type { Accessor, JsonPath, PathNode } from './path-tree.js';

const TIGHTEST = 6;

/** The normal form that Postgres prints. */
export function printJsonPath({ strict, body }: JsonPath): string {
  return `${strict ? 'strict ' : ''}${print(body, true)}`;
}

function priority(node: PathNode): number {
  if (node.kind === 'logic') return node.operator === '||' ? 0 : 1;
  if (node.kind === 'arithmetic') return '+-'.includes(node.operator) ? 3 : 4;
  return node.kind === 'comparison' ? 2 : node.kind === 'sign' ? 5 : TIGHTEST;
}

/** `bracketed` puts an operation in parentheses. */
function print(node: PathNode, bracketed = false): string {
  const operation = (text: string): string => (bracketed ? `(${text})` : text);
  const operand = (child: PathNode): string => print(child, priority(child) <= priority(node));
  switch (node.kind) {
    case 'root':
      return '$';
    case 'current':
      return '@';
    case 'last':
      return 'last';
    case 'literal':
      return printJsonb(node.value);
    case 'variable':
      return `$${JSON.stringify(node.name)}`;
    case 'access': {
      const isNumber = node.operand.kind === 'literal' && node.operand.value instanceof JsonNumber;
      return (isNumber ? `(${print(node.operand)})` : print(node.operand, true)) + printAccessor(node.accessor);
    }
    case 'sign':
      return operation(node.operator + operand(node.operand));
    case 'arithmetic':
    case 'comparison':
    case 'logic':
      return operation(`${operand(node.left)} ${node.operator} ${operand(node.right)}`);
    case 'regex':
      return operation(
        `${operand(node.operand)} like_regex ${JSON.stringify(node.pattern)}${node.flags && ` flag "${node.flags}"`}`,
      );
    case 'not':
      return `!(${print(node.operand)})`;
    case 'unknown':
      return `(${print(node.operand)}) is unknown`;
    case 'exists':
      return `exists (${print(node.operand)})`;
  }
}

function printAccessor(accessor: Accessor): string {
  switch (accessor.kind) {
    case 'key':
      return `.${JSON.stringify(accessor.key)}`;
    case 'members':
      return '.*';
    case 'elements':
      return '[*]';
    case 'descendants': {
      const levels = [...new Set([accessor.first, accessor.last])].map((level) =>
        level === Infinity ? 'last' : level,
      );
      return accessor.first === 0 && accessor.last === Infinity ? '.**' : `.**{${levels.join(' to ')}}`;
    }
    case 'subscripts':
      return `[${accessor.ranges.map(({ from, to }) => print(from) + (to ? ` to ${print(to)}` : '')).join(',')}]`;
    case 'filter':
      return `?(${print(accessor.test)})`;
    case 'method':
      return `.${accessor.name}()`;
  }
}
