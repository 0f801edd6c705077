import type { MapSymbol } from "@dryboot/ftrace-proftool";
import type { ScriptTracer } from "@dryboot/ftrace-proftool/commands";
import type { Handoff } from "@dryboot/ucmd-core";
import type { Family } from "../../wiring.ts";
import { wirePstore } from "./pstore.ts";
import { wireTiming } from "./timing.ts";

/** What this family offers to other families and to the board's owner. */
export interface Parts {
  /**
   * Makes the kernel of a hand-off panic. Its log goes to the ramoops region that its command line or its device tree
   * names, where a warm reset keeps it. With no usable region it returns false, and a finding says why.
   */
  panicKernel(handoff: Handoff, message: string): Promise<boolean>;
  /** There once U-Boot has started, on a board with `trace`. */
  tracer: ScriptTracer;
}

/** What this family needs from the host. */
export interface Host {
  /** Is given the matching map whenever `trace calls` or `trace funclist` runs. */
  readonly onTraceMap: (symbols: readonly MapSymbol[]) => void;
}

export const family: Family = {
  wire(wiring) {
    wiring.parts.panicKernel = async (handoff, message) => (await import("./panic.ts")).panic(wiring, handoff, message);
    wirePstore(wiring);
    wireTiming(wiring);
  },
};
