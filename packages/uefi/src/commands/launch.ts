import { FreeMemory, fixTreeCopy, imageAt, treeAt } from "@dryboot/boot-image/commands";
import { alignUp, type ByteSource, encodeUtf8, formatSize, hex, hexOfBytes, InputError } from "@dryboot/bytes";
import { hash } from "@dryboot/bytes/hash";
import { type BootPart, type MemoryRegion, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { efiDriverNotRun, efiRefused } from "../findings.ts";
import { GUIDS } from "../format/guids.ts";
import { MACHINES, type PeImage, readPe, SUBSYSTEMS } from "../format/pe.ts";
import { readRelocations } from "../format/relocations.ts";
import type { Firmware } from "./firmware.ts";
import { targetOf, worded } from "./machine.ts";

export interface Range {
  readonly address: number;
  readonly size: number;
}

/** A program that has been laid out in RAM and relocated. */
export interface Program {
  /** Its file, in RAM. */
  readonly file: Range;
  readonly image: PeImage;
  readonly base: number;
}

const PAGE = 0x1000;
/** CONFIG_SYS_FDT_PAD. */
const TREE_ROOM = 0x3000;

function machineName(file: ByteSource): string | undefined {
  const { machine } = readPe(file);
  return Object.entries(MACHINES).find(([, known]) => known === machine)?.[0];
}

/** One attempt to start a program: the RAM that it takes, its tree and its hand-off. */
export class Launch {
  readonly #shell: Shell;
  readonly #firmware: Firmware;
  readonly #free: FreeMemory;
  #tree: (Range & Pick<BootPart, "source" | "originalSha256">) | undefined;

  constructor(firmware: Firmware) {
    this.#firmware = firmware;
    this.#shell = firmware.shell;
    this.#free = new FreeMemory(firmware.shell);
  }

  /** Reads a file into pages of its own. */
  fetch(file: ByteSource): Range | undefined {
    const address = this.#allocate(file.size);
    if (address === undefined) return undefined;
    this.#shell.memory.load(address, file, file.name ?? "a file");
    return { address, size: file.size };
  }

  /** Keeps later allocations off what the command was given. */
  keep(range: Range | undefined): void {
    if (range) this.#free.claim(range);
  }

  /** LoadImage. It prints why it fails. */
  load(file: Range): Program | undefined {
    const { memory } = this.#shell;
    const name = memory.use(file.address, file.size, "the EFI program") ?? `The memory at 0x${hex(file.address)}`;
    const bytes = memory.source(file.address, memory.bus.reach(file.address, file.size));
    try {
      return this.#place(file, readPe(bytes, targetOf(this.#shell).machines), name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // U-Boot has no line for a fault in the relocation table's structure.
      if (error.place.offset === undefined) this.#shell.print(`${error.reason}\n`);
      const foreign = error.reason.startsWith("Machine type") && machineName(bytes);
      const needed = targetOf(this.#shell).name.toLowerCase();
      this.#shell.report(
        efiRefused(`${name}: ${foreign ? `it is for ${foreign}, and the board runs ${needed}` : error.reason}`),
      );
      return undefined;
    }
  }

  /** Installs a fixed-up copy of the tree at `given`, `$fdt_addr` or `$fdtcontroladdr`. It prints why it fails. */
  async installTree(given?: number): Promise<boolean> {
    const [shell, { tables, machine }] = [this.#shell, this.#firmware];
    const acpi = tables.has(GUIDS.acpi);
    if (acpi && given !== undefined)
      shell.print(`${worded(shell, "", "WARNING: ")}Can't have ACPI table and device tree - ignoring DT.\n`);
    if (acpi && !shell.has("newer-efi-messages")) return true;
    const named = shell.env.get("fdt_addr") ?? shell.env.get("fdtcontroladdr");
    const from = given ?? (named === undefined ? machine.ownTree?.(shell) : shell.parseAddress(named));
    if (from === undefined) return this.#refuseTree("need device tree");
    if (given === undefined && from === 0) return this.#refuseTree("invalid $fdt_addr or $fdtcontroladdr");
    imageAt(shell, from, "the device tree");
    const tree = treeAt(shell, from);
    if (tree.headerError) return this.#refuseTree("invalid device tree");
    if (acpi) return true;

    const [room, source] = [alignUp(tree.size + TREE_ROOM, PAGE), shell.memory.sourceAt(from)];
    this.keep({ address: from, size: tree.size });
    const address = this.#allocate(room);
    if (address === undefined) return this.#refuseTree("out of memory");
    const originalSha256 = this.#sha256({ address: from, size: tree.size });
    shell.memory.copy(address, from, tree.size);
    if (!(await fixTreeCopy(shell, machine.images, address, room)))
      return this.#refuseTree("failed to process device tree");
    tables.delete(GUIDS.deviceTree);
    tables.set(GUIDS.deviceTree, address);
    this.#tree = { address, size: treeAt(shell, address).size, source, originalSha256 };
    return true;
  }

  /** StartImage. No code runs: an application is a hand-off, and a driver returns at once. */
  async start(command: string, { file, image, base }: Program, options: string, initrd?: Range): Promise<Status> {
    const shell = this.#shell;
    const kernel = this.#describe(file);
    if (image.subsystem > SUBSYSTEMS.application && image.subsystem <= SUBSYSTEMS.rom) {
      shell.report(efiDriverNotRun(`${kernel.source ?? "The image"} is a driver`));
      return SUCCESS;
    }
    if (initrd) shell.memory.use(initrd.address, initrd.size, "the initrd");
    for (const step of this.#firmware.machine.images.beforeHandoff) await step(shell);
    const regions = { kernel: { address: base, size: image.size }, initrd, fdt: this.#tree };
    const memory = Object.entries(regions).flatMap(([name, range]): MemoryRegion[] =>
      range ? [{ name, address: range.address, size: range.size }] : [],
    );
    const handoff = {
      command,
      bootargs: encodeUtf8(options),
      entry: base + image.entry,
      kernel,
      initrd: initrd && this.#describe(initrd),
      fdt: this.#tree && { ...this.#describe(this.#tree), ...this.#tree },
      memory: [...memory, ...shell.board.reserved],
    };
    return shell.halt({ outcome: "handoff", handoff });
  }

  #place(file: Range, image: PeImage, name: string): Program {
    const { memory } = this.#shell;
    if (image.subsystem < SUBSYSTEMS.application || image.subsystem > SUBSYSTEMS.rom)
      this.#shell.print(`invalid image type: ${image.subsystem}\n`);
    this.keep(file);
    const base = this.#allocate(image.size, image.alignment);
    if (base === undefined) throw new InputError("Out of memory");
    const pieces = [{ address: 0, offset: 0, fileSize: image.headerSize }, ...image.sections];
    const needed = pieces.reduce((most, { offset, fileSize }) => Math.max(most, fileSize && offset + fileSize), 0);
    if (needed > file.size) {
      // U-Boot does not notice, and starts whatever lies in RAM after the file.
      const message = `${name} is cut short: it has ${formatSize(file.size)} of ${formatSize(needed)}, and would crash`;
      this.#shell.report(efiRefused(message, "Copy the whole file, and give `bootefi` its whole size."));
    }
    for (const { address, offset, fileSize } of pieces) {
      const size = Math.min(fileSize, memory.bus.reach(file.address, file.size) - offset);
      this.#shell.budget.spend(Math.max(0, size) / 1024);
      if (size > 0) memory.copy(base + address, file.address + offset, size, `${name}, loaded`);
    }
    if (base !== image.base) this.#relocate(image, base, file.size);
    return { file, image, base };
  }

  #relocate(image: PeImage, base: number, fileSize: number): void {
    const { memory } = this.#shell;
    const { address, size } = image.relocations;
    if (size === 0) return;
    if (size > fileSize || address + size > image.size)
      throw new InputError("its relocation table lies outside it", { offset: address });
    const distance = BigInt(base) - BigInt(image.base);
    for (const { offset, width, shift } of readRelocations(memory.read(base + address, size), image)) {
      const value = memory.readValue(base + offset, width) + (distance >> shift);
      memory.writeValue(base + offset, width, BigInt.asUintN(8 * width, value));
    }
  }

  #allocate(size: number, alignment = PAGE): number | undefined {
    return this.#free.allocate(alignUp(size || 1, PAGE), Math.max(alignment, PAGE));
  }

  #refuseTree(reason: string): false {
    this.#shell.print(`${worded(this.#shell, "", "ERROR: ")}${reason}\n`);
    const fix = "Load a device tree, and give its address as the last argument.";
    this.#shell.report(efiRefused(`No device tree could be given to the EFI program: ${reason}`, fix));
    return false;
  }

  #sha256({ address, size }: Range): string {
    const { memory } = this.#shell;
    return hexOfBytes(hash("sha256", memory.source(address, memory.bus.reach(address, size))));
  }

  #describe({ address, size }: Range): BootPart {
    return { address, size, sha256: this.#sha256({ address, size }), source: this.#shell.memory.sourceAt(address) };
  }
}
