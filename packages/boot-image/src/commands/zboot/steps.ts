import { alignUp, encodeFields, fromByteString, hex } from "@dryboot/bytes";
import { FAILURE, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { initrdSize } from "../../findings.ts";
import {
  BOOT_PARAMS,
  BOOT_PARAMS_SIZE,
  type BootParams,
  E820_AT,
  encodeE820,
  pcMemoryMap,
  protocolOf,
  SETUP_HEADER,
} from "../../format/boot-params.ts";
import { announce, handOff } from "../boot/handoff.ts";
import { Boot } from "../boot/state.ts";
import type { ImageContext } from "../context.ts";
import { touch } from "../ram.ts";
import { dumpParams } from "./dump.ts";
import { checkX86Kernel, initrdLine, paramsAt, SETUP_BASE, x86CommandLine } from "./image.ts";

const COMMAND_LINE_OFFSET = 0x9000;
const HEAP_END = 0x8e00;
const CAN_USE_HEAP = 0x80;
const LOADER_UBOOT = 0x80;

/** Where the kernel unpacks itself, which is well above where U-Boot puts it. */
function footprintOf(params: BootParams, entry: number) {
  const { relocatableKernel, kernelAlignment, prefAddress, initSize } = params;
  const address = Math.max(prefAddress, relocatableKernel ? alignUp(entry, kernelAlignment || 1) : 0);
  return protocolOf(params) >= 0x20a && initSize > 0 ? { address, size: initSize } : undefined;
}

/** One run of `zboot`, which its sub-commands carry from line to line. */
export class ZBoot {
  readonly #shell: Shell;
  readonly #context: ImageContext;
  readonly #image: { address: number; size: number };
  readonly #initrd: { address: number; size: number };
  readonly #commandLine: string | undefined;
  #base: number;
  #entry: number;

  constructor(shell: Shell, context: ImageContext, words: readonly string[]) {
    const [image = shell.env.get("fileaddr"), ...rest] = words;
    const [address = 0, size = 0, initrd = 0, initrdBytes = 0, base = 0] = [image, ...rest].map((word) =>
      shell.parseAddress(word),
    );
    this.#shell = shell;
    this.#context = context;
    this.#image = { address: base ? 0 : address, size };
    this.#initrd = { address: initrd, size: initrdBytes };
    this.#commandLine = words[5] === undefined ? undefined : shell.env.get(words[5]);
    // With the set-up code given apart, as from a FIT, the kernel is already where it runs.
    this.#base = base;
    this.#entry = base ? address : 0;
  }

  get imageAddress(): number {
    return this.#image.address;
  }

  load(): Status {
    const { memory, env } = this.#shell;
    const { address, size } = this.#image;
    const params = new Uint8Array(BOOT_PARAMS_SIZE);
    params.set(
      memory.read((this.#base || address) + SETUP_HEADER.start, SETUP_HEADER.end - SETUP_HEADER.start),
      SETUP_HEADER.start,
    );
    if (!this.#base) {
      memory.use(address, undefined, "the kernel");
      const part = checkX86Kernel(this.#shell, address, size);
      if (memory.loadAt(address) && (memory.loadAt(address)?.size ?? 0) < part.offset + part.size - 16)
        memory.use(address, part.offset + part.size, "the kernel");
      memory.copy(part.target, address + part.offset, part.size, memory.loadAt(address)?.source);
      this.#entry = part.target;
    }
    memory.load(SETUP_BASE, params, "the kernel's boot parameters");
    this.#base = SETUP_BASE;
    env.setHex("zbootbase", this.#base);
    env.setHex("zbootaddr", this.#entry);
    return SUCCESS;
  }

  setup(): Status {
    const [shell, base] = [this.#shell, this.#base];
    if (!base) return shell.say("base is not set: use 'zboot load' first\n", FAILURE);
    const [bytes, params] = [shell.memory.read(base, BOOT_PARAMS_SIZE), paramsAt(shell, base)];
    const [protocol, map] = [protocolOf(params), pcMemoryMap(shell.board.banks, shell.board.reserved).slice(0, 128)];
    const initrd = protocol >= 0x200 && this.#initrd.address ? this.#initrd : undefined;
    bytes.set(encodeE820(map), E820_AT);
    encodeFields(BOOT_PARAMS, bytes, {
      rsdp: this.#context.acpiRoot,
      e820Count: map.length,
      ...(protocol >= 0x200 && {
        typeOfLoader: LOADER_UBOOT,
        ramdiskImage: initrd?.address,
        ramdiskSize: initrd?.size,
      }),
      ...(protocol >= 0x201 && { heapEndPtr: HEAP_END, loadFlags: params.loadFlags | CAN_USE_HEAP }),
      ...(protocol >= 0x202 && { commandLinePtr: base + COMMAND_LINE_OFFSET }),
    });
    shell.memory.write(base, bytes);
    const line = this.#commandLine ?? x86CommandLine(shell);
    shell.memory.write(base + COMMAND_LINE_OFFSET, fromByteString(`${line}\0`));
    const text = `${initrd ? initrdLine(shell, initrd.address, initrd.size) : ""}Kernel command line: "${line}"\n`;
    // The newer U-Boot does all of this twice.
    return shell.say(text.repeat(shell.has("newer-boot-messages") ? 2 : 1), SUCCESS);
  }

  info(): Status {
    return this.#shell.say(`Kernel loaded at ${hex(this.#entry, 8)}, setup_base=${hex(this.#base, 8)}\n`, SUCCESS);
  }

  dump(base = this.#base): Status {
    if (!base) return this.#shell.say("No zboot setup_base\n", FAILURE);
    return this.#shell.say(dumpParams(this.#shell, base, this.#image.address), SUCCESS);
  }

  /** The hand-off is read back from the boot parameters, so it shows what a script has changed there. */
  async go(): Promise<Status> {
    const [shell, entry] = [this.#shell, this.#entry];
    if (!entry) return shell.crash("`zboot go` jumps to address 0, as no kernel has been loaded");
    const [boot, params] = [new Boot(shell, this.#context, "zboot"), paramsAt(shell, this.#base)];
    const piece = boot.piece(entry, { offset: 0, size: shell.memory.loadAt(entry)?.size ?? 16 * params.sysSize });
    const footprint = footprintOf(params, entry);
    const kernel = { ...piece, os: "linux", type: "kernel", compression: "none", target: entry, entry, footprint };
    const { ramdiskImage, ramdiskSize } = params;
    if (ramdiskImage && ramdiskSize) {
      touch(shell, ramdiskImage, ramdiskSize);
      boot.initrd = boot.piece(ramdiskImage, { offset: 0, size: ramdiskSize });
      const { load } = boot.initrd;
      if (load && ramdiskSize < load.size)
        shell.report(
          initrdSize(`The initrd is given as 0x${hex(ramdiskSize)} bytes, but ${load.source} is 0x${hex(load.size)}`),
        );
    }
    for (const step of this.#context.beforeHandoff) await step(shell);
    announce(boot, kernel);
    return handOff(boot, kernel, shell.memory.readString(this.#base + COMMAND_LINE_OFFSET));
  }
}
