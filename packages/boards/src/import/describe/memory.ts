import { alignDown, alignUp, formatSize, hex } from "@dryboot/bytes";
import type { BoardDescription } from "../../description.ts";
import type { Bank, Facts, Guesser, Variables } from "../facts.ts";

const [MiB, GiB] = [2 ** 20, 2 ** 30];
/** RAM starts at a multiple of this on nearly every chip. */
const RAM_ALIGNMENT = 256 * MiB;
/** Where Allwinner's chips have the SRAM from which their SPL runs. */
const SUNXI_SRAM = [0, 0x1_0000, 0x2_0000];
const RAM_VARIABLES = /^(loadaddr|scriptaddr|(kernel|fdt|ramdisk|pxefile|kernel_comp)_addr_r)$/;

/** The size of RAM, and its address if that is known. */
export interface GivenRam {
  readonly size: number;
  readonly base?: number;
}

const hexValue = (text = "") => (/^(0x)?[\da-f]{1,12}$/i.test(text) ? Number.parseInt(text, 16) : undefined);

export const addressIn = (variables: Variables, name: string): number | undefined => hexValue(variables.get(name));

function banksOf(facts: Facts, variables: Variables, given: readonly GivenRam[], guess: Guesser): readonly Bank[] {
  const used = [...variables].flatMap(([name, value]) => (RAM_VARIABLES.test(name) ? (hexValue(value) ?? []) : []));
  const stated = facts.ram?.[0]?.base ?? facts.config?.number("SYS_SDRAM_BASE") ?? facts.tree?.ram[0]?.base;
  const base = stated ?? (used.length > 0 ? alignDown(Math.min(...used), RAM_ALIGNMENT) : 0);
  const whence = used.length > 0 ? "from the load addresses" : "for want of any address";
  const guessBase = () => stated === undefined && guess("ram", `RAM is taken to start at 0x${hex(base)}, ${whence}.`);
  if (given.length > 0) {
    if (given.some((bank) => bank.base === undefined)) guessBase();
    return given.map((bank) => ({ base: bank.base ?? base, size: bank.size }));
  }
  if (facts.ram) return facts.ram;
  guessBase();
  if (facts.ramSize) return [{ base, size: facts.ramSize }];
  const described = facts.tree?.ram ?? [];
  const reach = Math.max(base, ...used) - base;
  const ask = "Give --ram, or a log of `bdinfo`.";
  if (described[0] && described[0].size > reach) {
    const total = formatSize(described.reduce((sum, { size }) => sum + size, 0));
    guess("ram", `The device tree says ${total}, though U-Boot may measure more. ${ask}`);
    return described;
  }
  const size = Math.min(alignUp(reach + RAM_ALIGNMENT, GiB), base < 4 * GiB ? 4 * GiB - base : Infinity);
  guess("ram", `${formatSize(size)} of RAM is a guess. ${ask}`);
  return [{ base, size }];
}

function reservedIn(first: Bank, { ownRamStart, config }: Facts, guess: Guesser): number {
  const top = first.base + first.size;
  if (ownRamStart !== undefined && ownRamStart > first.base && ownRamStart < top) return top - ownRamStart;
  const heap = config?.number("SYS_MALLOC_LEN");
  // Besides the heap and the stack there are the code, the tree and the page tables.
  const estimate = heap ? alignUp(heap + (config?.number("STACK_SIZE") ?? 0) + 3 * MiB, MiB) : 64 * MiB;
  const reserved = Math.min(estimate, alignDown(first.size / 4, 0x1000));
  guess(
    "reserved",
    `U-Boot is taken to keep the top ${formatSize(reserved)} of the first bank. \`bdinfo\` would tell.`,
  );
  return reserved;
}

export function describeMemory(
  facts: Facts,
  variables: Variables,
  given: readonly GivenRam[],
  guess: Guesser,
): Pick<BoardDescription, "ram" | "reserved" | "loadAddress" | "sram"> {
  const ram = [...banksOf(facts, variables, given, guess)];
  const [first = { base: 0, size: 0 }] = ram;
  const loadAddress = facts.config?.number("SYS_LOAD_ADDR") ?? addressIn(variables, "loadaddr");
  if (loadAddress === undefined)
    guess("loadAddress", "With no `loadaddr`, a load with no address goes to the start of RAM.");
  // Allwinner's boot ROM leaves the boot device in the SPL's header, where scripts read it. 0 is the SD card.
  const sunxi = variables.get("soc") === "sunxi" && first.base >= MiB;
  const sram = facts.config?.number("SUNXI_SRAM_ADDRESS");
  if (sunxi) guess("sram", "The chip's SRAM is blank, which tells a script that the board started from its SD card.");
  return {
    ram,
    reserved: reservedIn(first, facts, guess),
    loadAddress,
    sram: sunxi ? (sram === undefined ? SUNXI_SRAM : [sram]).map((base) => ({ base, size: 0x8000 })) : undefined,
  };
}
