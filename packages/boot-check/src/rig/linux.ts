import type { Board, Machine } from "@dryboot/boards";
import {
  alignUp,
  type ByteSource,
  encodeUtf8,
  formatSize,
  hex,
  InputError,
  readAt,
  sliceOf,
  sourceOf,
} from "@dryboot/bytes";
import type { Handoff } from "@dryboot/ucmd-core";
import { type FileOnDisk, Toolbox } from "./toolbox.ts";

/** Where an image goes. `disk` is as for `load`: `mmc 0:2`, or `mmc 0` for the whole of it. */
export type WriteTarget =
  FileOnDisk | { readonly disk: string; readonly offset?: number } | { readonly mtd: string; readonly volume?: string };

export interface LinuxHost {
  /** The machine that handed off to the kernel, while that runs. */
  running(): { machine: Machine; handoff: Handoff } | undefined;
  started(machine: Machine): void;
}

const SECTOR = 512;
const CHUNK = 4 << 20;
/** No NAND page is larger. */
const PAGE_PADDING = 0x8000;

/** What Linux's tools do to a board's media, and the damage that media come to. Paths and names are Unicode. */
export class Linux {
  readonly #board: Board;
  readonly #host: LinuxHost;

  constructor(board: Board, host: LinuxHost) {
    this.#board = board;
    this.#host = host;
  }

  /** Sets variables as one call of `fw_setenv` does: in one write, and none if nothing changes. "" deletes. */
  setenv(variables: Readonly<Record<string, string>>): Promise<void> {
    return this.#use(async ({ shell, call }) => {
      if (!shell.env.stored.store) throw new InputError(`${this.#board.description.name} stores no environment`);
      // Loading it again drops what U-Boot adds as it starts.
      if (!shell.env.usesDefault) await shell.env.stored.load();
      const before = JSON.stringify(shell.env.entries());
      for (const [name, value] of Object.entries(variables)) {
        if (name === "" || name.includes("=")) throw new InputError(`"${name}" cannot be the name of a variable`);
        shell.env.change(encodeUtf8(name), encodeUtf8(value) || undefined, true);
      }
      if (shell.env.usesDefault || JSON.stringify(shell.env.entries()) !== before) await call("saveenv");
    });
  }

  /** Writes an image as `cp`, `dd`, `flash_erase` with `nandwrite`, or `ubiupdatevol` would. */
  write(target: WriteTarget, data: ByteSource | Uint8Array): Promise<void> {
    const image = data instanceof Uint8Array ? sourceOf(data) : data;
    return this.#use(async (tools) => {
      if ("mtd" in target) return writeFlash(tools, target, image);
      if (!("path" in target)) return writeSectors(tools, target, image);
      const volume = await tools.volume(target.disk);
      if (!volume.write(encodeUtf8(target.path), readAt(image)))
        throw tools.failure(`${target.path} could not be written`);
    });
  }

  remove(file: FileOnDisk): Promise<void> {
    return this.#use(async (tools) => {
      await tools.open(file);
      const volume = await tools.volume(file.disk);
      if (!volume.remove(encodeUtf8(file.path))) throw tools.failure(`${file.path} could not be removed`);
    });
  }

  /** Inverts one byte of a file, by default its middle one, or of a medium such as `mmc0`. Nothing else changes. */
  corrupt(
    target: (FileOnDisk & { readonly at?: number }) | { readonly medium: string; readonly at: number },
  ): Promise<void> {
    return this.#use(async (tools) => {
      const { medium, at } = "medium" in target ? target : await tools.locate(target, target.at);
      const storage = await tools.storage(medium);
      if (at >= storage.size) throw new InputError(`${medium} ends at 0x${hex(storage.size)}`);
      storage.patch(
        at,
        readAt(storage, at, 1).map((byte) => ~byte),
      );
    });
  }

  markBad(block: number, device = 0): Promise<void> {
    return this.#use(async ({ parts }) => {
      const nand = (await parts.nand?.())?.[device];
      if (!nand) throw new InputError(`${this.#board.description.name} has no nand${device}`);
      if (block >= nand.blocks) throw new InputError(`nand${device} has only ${nand.blocks} blocks`);
      nand.markBad(block);
    });
  }

  /** Makes the running kernel panic, which leaves a record in its ramoops region. */
  async panic(message: string): Promise<void> {
    const kernel = this.#host.running();
    if (!kernel) throw new InputError("no kernel is running; boot one first");
    if (await kernel.machine.parts.panicKernel?.(kernel.handoff, message)) return;
    throw new InputError("the kernel was told of no ramoops region, so its panic would leave no record");
  }

  #use(work: (tools: Toolbox) => Promise<void>): Promise<void> {
    return Toolbox.use(this.#board, this.#host.started, work);
  }
}

async function writeSectors(
  tools: Toolbox,
  { disk, offset = 0 }: { disk: string; offset?: number },
  image: ByteSource,
) {
  const { kind, device, partition } = tools.parseDisk(disk);
  if (offset % SECTOR !== 0) throw new InputError(`the offset must be a multiple of ${SECTOR}`);
  await tools.selectDisk(kind, device);
  let first = offset / SECTOR;
  if (partition !== undefined) {
    for (const what of ["start", "size"]) await tools.call("part", what, kind, device, partition, what);
    const room = (tools.shell.env.getHex("size") ?? 0) * SECTOR - offset;
    if (image.size > room)
      throw new InputError(`${formatSize(image.size)} do not fit the ${formatSize(room)} of ${disk}`);
    first += tools.shell.env.getHex("start") ?? 0;
  }
  for (let done = 0; done < image.size; done += CHUNK) {
    const size = Math.min(CHUNK, image.size - done);
    const [sector, count] = [first + done / SECTOR, alignUp(size, SECTOR) / SECTOR];
    // The rest of a last, partial sector keeps its bytes.
    if (size % SECTOR)
      await tools.call(kind, "read", hex(tools.buffer + (count - 1) * SECTOR), hex(sector + count - 1), "1");
    tools.stage(sliceOf(image, done, size));
    await tools.call(kind, "write", hex(tools.buffer), hex(sector), hex(count));
  }
}

async function writeFlash(tools: Toolbox, { mtd, volume }: { mtd: string; volume?: string }, image: ByteSource) {
  const [address, size] = [hex(tools.buffer), hex(image.size)];
  tools.stage(image, PAGE_PADDING);
  if (volume !== undefined) {
    await tools.call("ubi", "part", mtd);
    await tools.call("ubi", "write", address, volume, size);
    return;
  }
  await tools.call("mtd", "erase", mtd);
  await tools.call("mtd", "write", mtd, address, "0", size);
}
