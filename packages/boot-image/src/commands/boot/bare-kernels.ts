import { hex } from "@dryboot/bytes";
import { detectCompression } from "@dryboot/compression";
import { type Command, type Shell, USAGE } from "@dryboot/ucmd-core";
import { readX86Header, readZImageHeader } from "../../format/kernel-headers.ts";
import type { ImageContext } from "../context.ts";
import { touch } from "../ram.ts";
import { attempt, Refusal, refuse } from "../refusal.ts";
import { placeImage } from "../unpack.ts";
import { bootSubject } from "./bootm.ts";
import { findOthers } from "./find-others.ts";
import { footprintOf, settleImage } from "./flat-kernel.ts";
import type { Range } from "./free-memory.ts";
import { handOff } from "./handoff.ts";
import { isSandbox } from "./platforms.ts";
import { Boot, type Kernel } from "./state.ts";
import { finishBoot } from "./steps.ts";

/** A kernel with no image around it is as long as the file that was loaded there, or else as `fallback`. */
function bareKernel(boot: Boot, address: number, fallback: number): Kernel {
  const { memory } = boot.shell;
  const piece = boot.piece(address, {
    offset: 0,
    size: memory.loadAt(address)?.size ?? memory.bus.reach(address, fallback),
  });
  return { ...piece, os: "linux", type: "kernel", compression: "none", target: address, entry: address };
}

/** Unpacks a compressed `Image` to `$kernel_comp_addr_r`, and moves it back. */
async function unpackImage(boot: Boot, packed: Kernel): Promise<Kernel> {
  const { shell } = boot;
  const { address, source = "the kernel" } = packed;
  const start = shell.memory.read(address, 8);
  const compression = detectCompression(start);
  if (!compression || compression === "xz" || (compression === "lz4" && start[0] !== 4)) return packed;
  const [to, size] = [shell.env.getHex("kernel_comp_addr_r"), shell.env.getHex("kernel_comp_size")];
  const fix = "Set kernel_comp_addr_r to free RAM, and kernel_comp_size to at least the size of the compressed file.";
  if (!to || !size) refuse("kernel_comp_addr_r or kernel_comp_size is not provided!\n", { fix });
  if (!shell.board.banks.some((bank) => to >= bank.base && to <= bank.base + bank.size)) {
    refuse("kernel_comp_addr_r is outside of DRAM range!\n", { fix });
  }
  boot.rely(packed, "the kernel");
  // U-Boot reads up to kernel_comp_size, but a whole stream ends with its file.
  const job = {
    from: address,
    size: Math.min(size, packed.load ? packed.size + 0x1000 : size),
    to,
    limit: 10 * size,
    source,
    shownAt: 0,
  };
  const result = await placeImage(shell, boot.context, { type: "kernel", compression }, job);
  if (result.error)
    refuse("", { why: result.error.why, fix: result.error.tooLarge || size < packed.size ? fix : undefined });
  shell.memory.copy(address, to, result.size);
  return boot.moved(packed, address, result.size);
}

/** Reads a kernel's header. If it is refused, says what had overwritten it. */
function checked<T>(boot: Boot, kernel: Kernel, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Refusal) boot.rely(kernel, "the kernel");
    throw error;
  }
}

/** The sandbox's `booti` and `bootz` release a mapping that they never made, and it complains. */
const notMapped = (address: number) => `Address not mapped: ${hex(address, 16)}\n`;

async function placeFlatImage(boot: Boot, address: number): Promise<Range> {
  const kernel = await unpackImage(boot, bareKernel(boot, address, 1));
  if (isSandbox(boot.shell)) boot.shell.print(notMapped(address));
  const footprint = checked(boot, kernel, () => footprintOf(boot, address));
  boot.kernel = settleImage(boot, kernel.load ? kernel : bareKernel(boot, address, footprint.size), footprint);
  return footprint;
}

/** The sandbox knows both Arm's zImage and x86's. */
function sandboxZImage(shell: Shell, address: number): { start: number; end: number } {
  const [x86, arm] = [readX86Header(shell.memory.source(address)), readZImageHeader(shell.memory.source(address))];
  const range = x86.modern
    ? { start: 0, end: x86.setupSize + x86.systemSize }
    : (arm ?? refuse(`Unrecognized zImage\n${notMapped(address)}`));
  shell.print(
    `setting up ${x86.modern ? "X86" : "ARM"} zImage [ ${range.start} - ${range.end} ]\n${notMapped(address)}`,
  );
  return range;
}

function armZImage(shell: Shell, address: number): { start: number; end: number } {
  const header =
    readZImageHeader(shell.memory.source(address)) ?? refuse("zimage: Bad magic!\n", { why: "it is not a zImage" });
  const [at, start, end] = [address, header.start, header.end].map((value) => `0x${hex(value, 6)}`);
  shell.print(`Kernel image @ ${at} [ ${start} - ${end} ]\n`);
  return header;
}

function placeZImage(boot: Boot, address: number): Range {
  const { shell } = boot;
  touch(shell, address, 64);
  const read = () => (isSandbox(shell) ? sandboxZImage : armZImage)(shell, address);
  const { start, end } = checked(boot, bareKernel(boot, address, 1), read);
  const size = (end - start) >>> 0;
  shell.memory.use(address, size, "the kernel");
  boot.kernel = bareKernel(boot, address, size);
  return { address, size };
}

function bareCommand(
  context: ImageContext,
  name: string,
  format: string,
  place: (boot: Boot, address: number) => Range | Promise<Range>,
): Command {
  return {
    name,
    repeatable: true,
    usage: `boot a Linux ${format} from memory`,
    help: "[kernel [initrd[:size] | - [tree]]]\n    each is an address; a raw initrd needs its size",
    run(shell, [, spec, ...others]) {
      const body = async () => {
        const boot = new Boot(shell, context, name);
        const range = await place(boot, spec === undefined ? shell.loadAddress : shell.parseAddress(spec));
        if (!boot.free.claim(range)) refuse(`Failed to allocate memory for the image at 0x${hex(range.address)}\n`);
        await findOthers(boot, others, range);
        return finishBoot(boot);
      };
      return attempt(shell, body, bootSubject(shell, name, spec));
    },
  };
}

export const bareKernelCommands = {
  booti: (context: ImageContext) => bareCommand(context, "booti", "Image, flat or compressed,", placeFlatImage),
  bootz: (context: ImageContext) => bareCommand(context, "bootz", "zImage", placeZImage),
};

export const goCommand = (context: ImageContext): Command => ({
  name: "go",
  repeatable: true,
  usage: "jump to a program in memory",
  help: "address [argument ...]\n    the program is not run: this is a hand-off",
  run(shell, [, place, ...args]) {
    if (place === undefined) return USAGE;
    const [boot, address] = [new Boot(shell, context, "go"), shell.parseAddress(place)];
    shell.print(`## Starting application at 0x${hex(address, 8).toUpperCase()} ...\n`);
    touch(shell, address, 4);
    const [span] = shell.memory.bus.spans(address, 1);
    if (!span) return shell.crash(`\`go\` jumps to 0x${hex(address)}, where nothing has been loaded`);
    return handOff(boot, { ...bareKernel(boot, span.load?.address ?? address, 4), entry: address }, args.join(" "));
  },
});
