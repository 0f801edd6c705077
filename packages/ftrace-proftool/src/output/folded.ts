import type { ByteSink } from "@dryboot/bytes";
import type { CallTree } from "../analysis/call-tree.ts";
import { writeText } from "./text-writer.ts";

/** A line for each stack, as `dump-flamegraph` writes for flamegraph.pl, weighed by its calls or by its self time. */
export function writeFoldedStacks(tree: CallTree, weight: "calls" | "timing", sink: ByteSink): void {
  const stacks: string[] = [];
  writeText(sink, (write) => {
    for (const { name, depth, calls, self, unfinished } of tree) {
      // Joining makes one flat string. With `+`, each line would be put together again from all its ancestors.
      stacks[depth] = depth === 0 ? name : [stacks[depth - 1], name].join(";");
      // Deliberate: proftool times only the calls that return, and gives every stack at least a microsecond.
      write(`${stacks[depth]} ${weight === "calls" ? calls : self - unfinished || 1}\n`);
    }
  });
}
