import type { Node } from '@pgsql/types';

type KeysOf<Union> = Union extends unknown ? keyof Union : never;

/** The parser wraps each node in an object whose one key names its kind. It leaves out zero, false and empty fields. */
export type NodeKind = KeysOf<Node>;
export type NodeOf<Kind extends NodeKind> = Extract<Node, Record<Kind, unknown>>[Kind];

export function kindOf(node: Node): NodeKind {
  return Object.keys(node)[0] as NodeKind;
}

/** The node's content if it is of this kind. */
export function nodeAs<Kind extends NodeKind>(node: Node | undefined, kind: Kind): NodeOf<Kind> | undefined {
  return (node as Partial<Record<Kind, NodeOf<Kind>>> | undefined)?.[kind];
}

/** The content of each node of this kind in a list. */
export function nodesAs<Kind extends NodeKind>(nodes: readonly Node[] | undefined, kind: Kind): NodeOf<Kind>[] {
  return (nodes ?? []).flatMap((node) => {
    const content = nodeAs(node, kind);
    return content === undefined ? [] : [content];
  });
}

export function listItems(node: Node | undefined): Node[] {
  return nodeAs(node, 'List')?.items ?? [];
}

/** The parts of a dotted name, or the names in a list. */
export function names(nodes: readonly Node[] | undefined): string[] {
  return nodesAs(nodes, 'String').map((part) => part.sval ?? '');
}

export function locationOf(node: Node): number | undefined {
  return (Object.values(node)[0] as { location?: number } | undefined)?.location;
}
