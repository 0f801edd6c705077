import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, parseHex, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { FlashBank } from "../../driver/flash-bank.ts";
import type { FindPartition } from "../partitions.ts";
import { describeBank } from "./describe.ts";
import { eraseRange, eraseSectors, protectRange, protectSectors, writeRange } from "./operations.ts";
import { bankAt, parseAddresses, parseSectors, type SectorRun } from "./ranges.ts";

/** The ways to name sectors, which `erase` and `protect` share. */
const RANGE_HELP = `
    start end      whole sectors, with end the last address
    start +size    up to the end of the sector that holds the last byte
    N:first[-last] sectors of bank N
    bank N
    norN,P         a partition of mtdparts
    all`;

/** What `erase` or `protect` does with the sectors that it is given. */
interface Verb {
  /** Prints the heading that names what is about to change. */
  announce(what: string, isPartition: boolean): void;
  onSectors(run: SectorRun): boolean;
  onRange(first: number, last: number): boolean;
}

const statusOf = (succeeded: boolean | undefined): Status => (succeeded ? SUCCESS : FAILURE);

function numberedBank(shell: Shell, banks: readonly FlashBank[], text: string): FlashBank | undefined {
  const bank = banks[parseHex(text) - 1];
  if (!bank) shell.print(`Only FLASH Banks # 1 ... # ${banks.length} supported\n`);
  return bank;
}

/** `flinfo`, `erase` and `protect`. The chips are probed when one of them first runs. */
export function flashCommands(getBanks: () => readonly FlashBank[], findPartition?: FindPartition): Command[] {
  async function apply(shell: Shell, verb: Verb, [what = "", more]: readonly string[]): Promise<Status> {
    const banks = getBanks();
    const onBank = (bank: FlashBank) => {
      verb.announce(`Bank # ${banks.indexOf(bank) + 1}`, false);
      return verb.onSectors({ bank, sectors: bank.sectors });
    };
    if (what === "all") return statusOf(banks.map(onBank).at(-1));
    if (what.includes(":")) {
      const run = parseSectors(banks, what);
      if (!run) shell.print("Bad sector specification\n");
      if (!run) return FAILURE;
      const span = `${run.sectors[0]?.index}-${run.sectors.at(-1)?.index}`;
      verb.announce(`Sectors ${span} in Bank # ${banks.indexOf(run.bank) + 1}`, false);
      return statusOf(verb.onSectors(run));
    }
    if (more === undefined) {
      const partition = /^nor\d/.test(what) ? await findPartition?.(shell, what) : undefined;
      const bank = partition && banks[partition.index];
      if (!partition || !bank) return USAGE;
      const [first, last] = [bank.base + partition.offset, bank.base + partition.offset + partition.size - 1];
      verb.announce(`Partition ${what}, bank ${partition.index}, 0x${hex(first, 8)} - 0x${hex(last, 8)}`, true);
      return statusOf(verb.onRange(first, last));
    }
    if (what === "bank") {
      const bank = numberedBank(shell, banks, more);
      return statusOf(bank && onBank(bank));
    }
    const range = parseAddresses(shell, banks, what, more);
    if (!range) return FAILURE;
    return range.first >= range.last ? USAGE : statusOf(verb.onRange(range.first, range.last));
  }

  return [
    {
      name: "flinfo",
      maxArgs: 2,
      repeatable: true,
      usage: "describe the parallel flash chips and their sectors",
      help: "[bank]",
      run(shell, [, text]) {
        const banks = getBanks();
        for (const bank of text === undefined ? banks : [numberedBank(shell, banks, text)]) {
          if (!bank) return FAILURE;
          shell.print(`\nBank # ${banks.indexOf(bank) + 1}: ${describeBank(bank)}`);
        }
        return SUCCESS;
      },
    },
    {
      name: "erase",
      maxArgs: 3,
      usage: "erase sectors of parallel flash",
      help: `SECTORS, which is one of:${RANGE_HELP}`,
      run(shell, [, ...words]) {
        const verb: Verb = {
          announce: (what) => shell.print(`Erase Flash ${what} `),
          onSectors: (run) => eraseSectors(shell, run),
          onRange: (first, last) => eraseRange(shell, getBanks(), first, last),
        };
        return apply(shell, verb, words);
      },
    },
    {
      name: "protect",
      maxArgs: 4,
      usage: "bar or allow changes to sectors of parallel flash",
      help: `on|off SECTORS, which is one of:${RANGE_HELP}`,
      run(shell, [, state, ...words]) {
        if (state !== "on" && state !== "off") return USAGE;
        const on = state === "on";
        const verb: Verb = {
          announce: (what, isPartition) =>
            shell.print(`${on ? "" : isPartition ? "Un" : "Un-"}Protect Flash ${what}\n`),
          onSectors(run) {
            protectSectors(shell, [run], on);
            return true;
          },
          onRange: (first, last) => protectRange(shell, getBanks(), first, last, on),
        };
        return apply(shell, verb, words);
      },
    },
  ];
}

/** What `cp` does when its target is in flash. Returns nothing if it is not. */
export function copyToFlash(
  shell: Shell,
  banks: readonly FlashBank[],
  { to, from, size }: { to: number; from: number; size: number },
): Status | undefined {
  if (!bankAt(banks, to)) return undefined;
  shell.print("Copy to Flash... ");
  const written = writeRange(shell, banks, to, size, () => {
    shell.memory.use(from, size, "the data for flash");
    return shell.memory.read(from, size);
  });
  if (written) shell.print("done\n");
  return statusOf(written);
}
