import { alignDown, alignUp, readUint } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import { INTEL } from "../model/parallel/intel.ts";
import {
  type ParallelNorPart,
  parallelNorParts,
  type Sector,
  sectorsOf,
  sizeOfRegions,
} from "../model/parallel/parts.ts";
import { type Algorithms, algorithms } from "./algorithms.ts";
import type { FlashPort, FlashWindow } from "./flash-port.ts";
import { type FlashIdentity, identify } from "./identify.ts";

/** Why a write stopped, and where in the bank. */
export interface WriteFault {
  readonly reason: "not-erased" | "timeout";
  readonly offset: number;
}

/** Drives a parallel NOR chip through the bus, as U-Boot's CFI driver does. */
export class FlashBank {
  readonly base: number;
  readonly width: 8 | 16;
  readonly size: number;
  readonly identity: FlashIdentity;
  readonly sectors: readonly Sector[];
  /** Whether the console counts down during a write, as with CONFIG_FLASH_SHOW_PROGRESS. */
  countdown = true;
  readonly #port: FlashPort;
  readonly #algorithms: Algorithms;
  readonly #protected = new Set<Sector>();

  private constructor(port: FlashPort, identity: FlashIdentity) {
    this.base = port.window.base;
    this.width = port.window.width;
    this.size = sizeOfRegions(identity.regions);
    this.identity = identity;
    this.sectors = sectorsOf(identity.regions);
    this.#port = port;
    this.#algorithms = algorithms[identity.commandSet];
    if (!identity.locks) return;
    port.write(0, INTEL.readIdentifier);
    for (const sector of this.sectors) if (port.readWord(2, sector.offset) & 1) this.#protected.add(sector);
    port.write(0, INTEL.readArray);
  }

  /** Finds the chip in a window. `parts` names the chips that have no query table. */
  static probe(window: FlashWindow, parts: readonly ParallelNorPart[] = parallelNorParts): FlashBank | undefined {
    const found = identify(window, parts);
    return found && new FlashBank(found.port, found.identity);
  }

  /** The sectors that a range touches. */
  sectorsIn(offset: number, length: number): Sector[] {
    return this.sectors.filter((sector) => sector.offset < offset + length && offset < sector.offset + sector.size);
  }

  isProtected(sector: Sector): boolean {
    return this.#protected.has(sector);
  }

  /** Marks a sector, and on a chip that has locks, locks it too. Only the caller heeds the mark. */
  protect(sector: Sector, on: boolean): void {
    const { locks, timeouts } = this.identity;
    if (on) this.#protected.add(sector);
    else this.#protected.delete(sector);
    if (!locks) return;
    this.#port.write(sector.offset, INTEL.clearStatus, INTEL.lockSetup, on ? INTEL.lock : INTEL.confirm);
    this.#finish(sector.offset, timeouts.erase, "flash_protect");
    if (!on && locks === "cleared-together") for (const other of this.#protected) this.protect(other, true);
  }

  read(offset: number, target: Uint8Array): void {
    this.#port.window.bus.readInto(this.base + offset, target);
  }

  /** Returns whether the chip finished in time. */
  erase({ offset }: Sector): boolean {
    this.#algorithms.erase(this.#port, offset);
    return this.#finish(offset, this.identity.timeouts.erase, "flash_erase");
  }

  /** Programs bytes, up to the first word or buffer that would need a bit set. `progress` hears each step's size. */
  write(offset: number, data: Uint8Array, progress?: (bytes: number) => void): WriteFault | undefined {
    const port = this.#port;
    const { wordSize } = port;
    const { bufferSize, timeouts } = this.identity;
    const start = alignDown(offset, wordSize);
    const old = new Uint8Array(alignUp(offset + data.length, wordSize) - start);
    this.read(start, old);
    const wanted = old.slice();
    wanted.set(data, offset - start);
    const step = Math.max(bufferSize, wordSize);

    for (let from = 0; from < wanted.length; ) {
      const at = start + from;
      const to = Math.min(wanted.length, from + step - (at % step));
      const values: number[] = [];
      for (let i = from; i < to; i += wordSize) {
        const value = readUint(wanted, i, wordSize, port.window.bus.byteOrder);
        if (value & ~readUint(old, i, wordSize, port.window.bus.byteOrder)) {
          return { reason: "not-erased", offset: start + i };
        }
        values.push(value);
      }
      if (bufferSize > 1) this.#algorithms.programBuffer(port, at, values);
      else this.#algorithms.programWord(port, at, values[0] ?? 0);
      const timeout = bufferSize > 1 ? timeouts.buffer : timeouts.word;
      if (!this.#finish(at, timeout, "flash_write")) return { reason: "timeout", offset: at };
      progress?.(to - from);
      from = to;
    }
    return undefined;
  }

  /** Like U-Boot, it looks only at the ready bit: a chip's own refusal passes unnoticed. */
  #finish(offset: number, milliseconds: number, activity: string): boolean {
    const port = this.#port;
    const isReady = () => this.#algorithms.isReady(port, offset);
    const ready = port.window.clock.waitFor(isReady, milliseconds * MILLISECOND, activity);
    port.write(offset, this.#algorithms.readArray);
    return ready;
  }
}
