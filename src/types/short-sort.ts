/** A call of `sort` costs more than the insertions of a list of up to this many. */
const MOST_INSERTED = 16;

/** In place, for lists that are mostly short. */
export function sortStably<Item>(items: Item[], compare: (a: Item, b: Item) => number): Item[] {
  if (items.length > MOST_INSERTED) return items.sort(compare);
  for (let from = 1; from < items.length; from++) {
    const item = items[from];
    let at = from;
    for (; at > 0 && compare(items[at - 1], item) > 0; at--) items[at] = items[at - 1];
    items[at] = item;
  }
  return items;
}
