import { alignUp, concatBytes, hex } from "@dryboot/bytes";
import type { Copy, EnvironmentStore, Shell } from "@dryboot/ucmd-core";
import { Mtd } from "../driver/mtd.ts";
import type { NandDevice } from "../driver/nand/device.ts";
import { eraseSkippingBad, readSkippingBad } from "../driver/nand/skip-bad.ts";
import { noRoomForBadBlocks } from "../findings.ts";
import { logOf } from "./flash.ts";
import type { UbiSession } from "./ubi/session.ts";

export interface NandEnvironmentPlace {
  readonly offset: number;
  readonly redundantOffset?: number;
  /** CONFIG_ENV_RANGE: the room for each copy, bad blocks included. The default is the environment's size. */
  readonly range?: number;
}

export interface UbiEnvironmentPlace {
  readonly partition: string;
  readonly volume: string;
  readonly redundantVolume?: string;
  readonly vidOffset?: number;
}

/**
 * Which copy is written next, by a driver that only toggles its record of the one in use. After a start with no valid
 * copy, that sends the first two saves to the first copy.
 */
class ToggledCopy {
  #inUse: Copy | undefined;
  #saved = false;

  loaded(): void {
    this.#saved = false;
  }

  next({ env }: Shell): Copy {
    if (!this.#saved) this.#inUse = env.stored.active;
    this.#saved = true;
    return env.layout.redundant && this.#inUse === 0 ? 1 : 0;
  }

  written(): void {
    this.#inUse = this.#inUse === 1 ? 0 : 1;
  }
}

/** The good blocks that hold a copy, each with `length` bytes of it; nothing if they are too few. */
function blocksOf(shell: Shell, nand: NandDevice, offset: number, range: number | undefined) {
  const { size } = shell.env.layout;
  const end = offset + (range ?? size);
  const good = new Mtd(nand)
    .pieces(offset, alignUp(size, nand.eraseSize))
    .filter((piece) => !piece.bad && piece.offset < end);
  const length = Math.min(size, nand.eraseSize);
  if (good.length * length === size) return good.map((piece) => ({ offset: piece.offset, length, limit: nand.size }));
  const fix = "Give the environment a `range` of more blocks than it needs, as CONFIG_ENV_RANGE does.";
  shell.report(noRoomForBadBlocks(`The environment at 0x${hex(offset)} has too few good blocks in its range`, fix));
  return undefined;
}

export function nandEnvironment(
  nand: NandDevice,
  { offset, redundantOffset, range }: NandEnvironmentPlace,
): EnvironmentStore {
  const offsets = redundantOffset === undefined ? [offset] : [offset, redundantOffset];
  const toggle = new ToggledCopy();

  const readCopy = (shell: Shell, start: number) => {
    const parts: Uint8Array[] = [];
    const blocks = blocksOf(shell, nand, start, range);
    const whole = blocks?.every((block) => readSkippingBad(nand, block, logOf(shell), (bytes) => parts.push(bytes)).ok);
    return whole ? concatBytes(parts) : undefined;
  };
  const writeCopy = (shell: Shell, copy: number, image: Uint8Array) => {
    const [name, start = offset] = [copy ? "redundant NAND" : "NAND", offsets[copy]];
    shell.print(`Erasing ${name}...\n`);
    if (!eraseSkippingBad(nand, start, range ?? image.length, {}, logOf(shell))) return false;
    shell.print(`Writing to ${name}... `);
    const written = blocksOf(shell, nand, start, range)?.every(
      (block, i) => nand.write(block.offset, image.subarray(i * block.length, (i + 1) * block.length)) === 0,
    );
    shell.print(written ? "OK\n" : "FAILED!\n");
    return written;
  };

  return {
    name: "NAND",
    async read(shell) {
      toggle.loaded();
      const copies = offsets.map((start) => readCopy(shell, start));
      return copies.length > 1 || copies[0] ? copies : "readenv() failed";
    },
    async write(shell, _, image) {
      const copy = toggle.next(shell);
      if (writeCopy(shell, copy, image)) {
        toggle.written();
        return 0;
      }
      if (offsets.length === 1 || !writeCopy(shell, 1 - copy, image)) return 1;
      shell.print("Warning: primary env write failed, redundancy is lost!\n");
      return 0;
    },
    async peek(_, length) {
      const parts: Uint8Array[] = [];
      // A quiet look: only whole pages that the ECC accepts, so that it raises no finding of its own.
      for (
        let at = offset;
        at < Math.min(offset + length, nand.size) && nand.countFlips(at) >= 0;
        at += nand.writeSize
      ) {
        parts.push(new Uint8Array(nand.writeSize));
        nand.read(at, parts.at(-1) ?? new Uint8Array());
      }
      return concatBytes(parts);
    },
  };
}

export function ubiEnvironment(session: UbiSession, place: UbiEnvironmentPlace): EnvironmentStore {
  const { partition, volume, redundantVolume, vidOffset } = place;
  const volumes = redundantVolume === undefined ? [volume] : [volume, redundantVolume];
  const toggle = new ToggledCopy();

  const attach = async (shell: Shell) => {
    const failed = await session.attach(shell, partition, vidOffset ? String(vidOffset) : undefined);
    if (failed) shell.print(`\n** Cannot find mtd partition "${partition}"\n`);
    return !failed;
  };
  const readCopy = (shell: Shell, name: string, copy: number) => {
    const { size } = shell.env.layout;
    const [{ base, size: ramSize } = { base: 0, size: 0 }] = shell.board.banks;
    const image = new Uint8Array(size);
    let filled = 0;
    const take = (bytes: Uint8Array) => {
      image.set(bytes, filled);
      filled += bytes.length;
    };
    const found = session.find(shell, name);
    // U-Boot prints the address of a buffer on its stack, near the top of RAM.
    if (found && !session.read(shell, found, Math.max(0, base + ramSize - (copy + 1) * size), size, take)) return image;
    shell.print(`\n** Unable to read ${copy ? "redundant " : ""}env from ${partition}:${name} **\n`);
    return undefined;
  };

  return {
    name: "UBI",
    async read(shell) {
      toggle.loaded();
      return (await attach(shell)) ? volumes.map((name, copy) => readCopy(shell, name, copy)) : "";
    },
    async write(shell, given, image) {
      if (!(await attach(shell))) return 1;
      const copy = shell.has("ubi-environment-alternates") ? given : toggle.next(shell);
      if (volumes.length > 1) shell.print(`Writing to ${copy ? "redundant " : ""}UBI... `);
      const found = session.find(shell, volumes[copy]);
      if (!found || session.write(shell, found, () => image, image.length, image.length)) {
        shell.print(`\n** Unable to write env to ${partition}:${volumes[copy]} **\n`);
        return 1;
      }
      toggle.written();
      shell.print("done\n");
      return 0;
    },
  };
}
