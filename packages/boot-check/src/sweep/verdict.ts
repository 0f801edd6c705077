import type { Board, RunReport } from "@dryboot/boards";
import type { Handoff, Outcome } from "@dryboot/ucmd-core";
import { Rig, type RigOptions } from "../rig/rig.ts";
import { ReadSet } from "./read-set.ts";

/** What becomes of the board after a cut. */
export interface Verdict {
  /** Which whole set of kernel, initrd and device tree starts. */
  readonly result: "old" | "new" | "failed";
  /** Of the last boot. */
  readonly outcome: Outcome;
  /** Why it failed, such as "no kernel" or "new kernel with old device tree". */
  readonly reason?: string;
}

/** The hand-offs of the board before the update, and after all of it. */
export interface Sets {
  readonly before: Handoff;
  readonly after?: Handoff;
}

export const PARTS = [
  ["kernel", "kernel"],
  ["initrd", "initrd"],
  ["fdt", "device tree"],
] as const;

/** Booting writes the command line into the device tree, so that one is known by what it was before. */
export const digest = (handoff: Handoff, part: (typeof PARTS)[number][0]): string | undefined =>
  handoff[part]?.originalSha256 ?? handoff[part]?.sha256;

export const sameSet = (a: Handoff, b: Handoff): boolean =>
  PARTS.every(([part]) => digest(a, part) === digest(b, part));

const NO_KERNEL: Partial<Record<Outcome, string>> = {
  reset: "no kernel, the board keeps resetting",
  hang: "no kernel, U-Boot hangs",
  crash: "no kernel, U-Boot crashes",
  poweroff: "no kernel, the board switches off",
};

function judge({ outcome, handoff, findings }: RunReport, { before, after }: Sets): Verdict {
  if (findings.some(({ code }) => code === "boot-rom-no-image")) {
    return { result: "failed", outcome, reason: "bricked, the boot ROM finds no U-Boot" };
  }
  if (!handoff) return { result: "failed", outcome, reason: NO_KERNEL[outcome] ?? "no kernel" };
  if (sameSet(handoff, before)) return { result: "old", outcome };
  if (after && sameSet(handoff, after)) return { result: "new", outcome };
  const parts = PARTS.flatMap(([part, name]) => {
    const [old, fresh] = [before, after].map((set) => set && digest(set, part) === digest(handoff, part));
    const elsewhere = ![before, after].some((set) => set?.[part]?.source === handoff[part]?.source);
    const age = old ? "old" : fresh ? "new" : !handoff[part] ? "missing" : elsewhere ? "another" : "damaged";
    return old && fresh ? [] : [{ name, age }];
  });
  const broken = parts.filter(({ age }) => age !== "old" && age !== "new");
  const words = (broken.length > 0 ? broken : parts).map(({ name, age }) => `${age} ${name}`);
  return { result: "failed", outcome, reason: words.join(broken.length > 0 ? ", " : " with ") };
}

export interface TrialOptions extends RigOptions {
  readonly boots: number;
  /** Goes on booting a board that only repeats itself. */
  readonly plain?: boolean;
  readonly onBoot?: (report: RunReport, number: number) => void;
}

/** Powers a board on until it starts a whole set, or can be seen never to. Says also what those boots read. */
export async function tryBoots(
  board: Board,
  sets: Sets,
  options: TrialOptions,
): Promise<{ verdict: Verdict; reads: ReadSet }> {
  const reads = new ReadSet();
  let wrote = false;
  const write = () => {
    wrote = true;
    return undefined;
  };
  board.state.watch(({ name }) => ({
    read: (offset, length) => reads.add(name, offset, length),
    operate: write,
    patch: write,
  }));
  let commands = "";
  const rig = new Rig(board, {
    ...options,
    onPower(machine) {
      options.onPower?.(machine);
      machine.shell.watchers.push({
        enterCommand(_, argv) {
          commands += `${argv.join(" ")}\n`;
        },
      });
    },
  });
  for (let number = 1, previous = ""; ; number++) {
    const wasWarm = rig.warm;
    [wrote, commands] = [false, ""];
    const report = await rig.boot();
    options.onBoot?.(report, number);
    const verdict = judge(report, sets);
    if (verdict.result !== "failed" || number >= options.boots) return { verdict, reads };
    // A watchdog resets a kernel that cannot run, which a counter in a register outlives. Otherwise someone pulls the plug.
    const counted = report.outcome === "handoff" && board.description.bootCount === "register";
    if (report.outcome !== "reset" && !counted) rig.reset("cold");
    // Only RAM and the boot count carry over a warm reset, and a script that counts in them shows it in what it runs.
    const course = wrote ? "" : `${commands}${report.env.bootcount}${report.console}`;
    const repeats = !wrote && ((!wasWarm && !rig.warm) || course === previous);
    if (repeats && !options.plain) return { verdict, reads };
    previous = course;
  }
}
