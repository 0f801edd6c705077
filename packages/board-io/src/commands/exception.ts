import { hex } from "@dryboot/bytes";
import {
  type Architecture,
  type Command,
  findCommand,
  type Shell,
  type Status,
  SUCCESS,
  USAGE,
} from "@dryboot/ucmd-core";
import { forcedException } from "../findings.ts";

interface Kind {
  readonly name: string;
  readonly about: string;
  /** Older versions lack it. */
  readonly recent?: boolean;
  run(shell: Shell): Status;
}

/** No instruction runs, so a trap prints its heading and its ending, but no registers. */
function trap(name: string, about: string, text: string, outcome: "reset" | "hang" = "reset"): Kind {
  return {
    name,
    about,
    run(shell) {
      shell.print(text);
      shell.report(forcedException(`\`exception ${name}\` caused ${about}`));
      return shell.halt({ outcome });
    },
  };
}

const RESET = "Resetting CPU ...\n\nresetting ...\n";
const arm = (heading: string) => `${heading}\n${RESET}`;
const arm64 = (syndrome: number) => `"Synchronous Abort" handler, esr 0x${hex(syndrome, 8)}\n${RESET}`;
const riscv = (cause: string) => `Unhandled exception: ${cause}\n\n\nresetting ...\n`;
const sandbox = (signal: string) => `\n${signal}\n\nresetting ...\n\n`;

/** What an RV64GC core does without a trap. */
const supported = (name: string, what: string, recent = true): Kind => ({
  name,
  about: `nothing, as the core supports ${what}`,
  recent,
  run: (shell) => shell.say(`The system supports ${what}.\n`, SUCCESS),
});

const UNDEFINED = "an undefined instruction";

const KINDS: Partial<Record<Architecture, readonly Kind[]>> = {
  sandbox: [
    trap("sigsegv", "an illegal memory access", sandbox("Segmentation violation")),
    trap("undefined", UNDEFINED, sandbox("Illegal instruction")),
  ],
  arm: [
    trap("breakpoint", "a prefetch abort", arm("prefetch abort")),
    trap("unaligned", "a data abort", arm("data abort")),
    trap("undefined", UNDEFINED, arm("undefined instruction")),
  ],
  arm64: [
    trap("breakpoint", "a breakpoint", arm64(0xf200_007b)),
    trap("unaligned", "an alignment fault", arm64(0x9600_0021)),
    trap("undefined", UNDEFINED, arm64(0x0200_0000)),
  ],
  riscv64: [
    supported("compressed", "compressed instructions"),
    trap("ebreak", "a breakpoint", riscv("Breakpoint")),
    supported("ialign16", "16 bit aligned instructions"),
    {
      name: "rdcycle",
      about: "nothing: prints the cycles of a 1 GHz core",
      recent: true,
      run: (shell) => shell.say(`cycle = 0x${hex(Math.floor(shell.clock.now))}\n`, SUCCESS),
    },
    // The SBI emulates a misaligned load, if the core does not do it.
    supported("unaligned", "unaligned access", false),
    trap("undefined", UNDEFINED, riscv("Illegal instruction")),
  ],
  // On x86 U-Boot does not reset: only a watchdog gets the board out.
  x86: [
    trap(
      "undefined",
      UNDEFINED,
      "Invalid Opcode (Undefined Opcode)\n### ERROR ### Please RESET the board ###\n",
      "hang",
    ),
  ],
};

/** `exception`, on the architectures for which U-Boot has it. */
export function exceptionCommands(architecture: Architecture): Command[] {
  const kinds = KINDS[architecture];
  if (!kinds) return [];
  const known = (shell: Shell) => kinds.filter(({ recent }) => !recent || shell.has("more-exceptions"));
  const command: Command = {
    name: "exception",
    maxArgs: 2,
    usage: "make the processor trap",
    help: ["type", ...kinds.map(({ name, about }) => `    ${name.padEnd(12)}${about}`)].join("\n"),
    complete: (shell) => known(shell).map(({ name }) => name),
    run: (shell, [, name]) => (name === undefined ? undefined : findCommand(known(shell), name))?.run(shell) ?? USAGE,
  };
  return [command];
}
