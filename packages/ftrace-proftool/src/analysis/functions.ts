import type { CallTree } from "./call-tree.ts";

/** Times are in microseconds. */
export interface FunctionTime {
  readonly name: string;
  readonly calls: number;
  readonly self: number;
  /** With all that it calls. Recursion is counted once. */
  readonly total: number;
}

export interface FunctionChange {
  readonly name: string;
  readonly before: FunctionTime;
  readonly after: FunctionTime;
  /** The growth in self time. It is negative for a function that got faster. */
  readonly slower: number;
}

const unused = (name: string) => ({ name, calls: 0, self: 0, total: 0 });

/** The time of each function over all its stacks, the most self time first. */
export function functionTimes(tree: CallTree): FunctionTime[] {
  const rows = new Map<string, ReturnType<typeof unused>>();
  const stack: string[] = [];
  for (const { name, depth, calls, self, total } of tree) {
    const row = rows.get(name) ?? unused(name);
    rows.set(name, row);
    stack.length = depth;
    row.calls += calls;
    row.self += self;
    if (!stack.includes(name)) row.total += total;
    stack.push(name);
  }
  return [...rows.values()].sort((a, b) => b.self - a.self || b.total - a.total);
}

/** The functions whose self time differs, the greatest loss first. They are matched by name, so the builds may differ. */
export function compareTimes(before: readonly FunctionTime[], after: readonly FunctionTime[]): FunctionChange[] {
  const [old, now] = [before, after].map((rows) => new Map(rows.map((row) => [row.name, row])));
  return [...new Set([...before, ...after].map(({ name }) => name))]
    .map((name) => ({ name, before: old?.get(name) ?? unused(name), after: now?.get(name) ?? unused(name) }))
    .map((change) => ({ ...change, slower: change.after.self - change.before.self }))
    .filter(({ slower }) => slower !== 0)
    .sort((a, b) => b.slower - a.slower);
}
