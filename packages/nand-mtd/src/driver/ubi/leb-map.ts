import { alignUp } from "@dryboot/bytes";
import { ubiCrc, VolumeType } from "../../format/ubi.ts";
import { Errno } from "../errno.ts";
import { trimmedLength } from "../mtd.ts";
import { RETRIES, type UbiIo } from "./io.ts";
import { failureOf, UbiError } from "./log.ts";
import type { Pool } from "./pool.ts";
import type { MappedPeb, Peb, Scan } from "./scan.ts";

/** How much more worn a free block may be than one in use, before their roles are swapped. */
export const WEAR_THRESHOLD = 4096;

export type LebHeader = Omit<MappedPeb["header"], "sequence">;

/** Which physical block holds each logical one. Writes go to a fresh block, so a cut leaves the old contents. */
export class LebMap {
  readonly #io: UbiIo;
  readonly #pool: Pool;
  readonly #volumes: Map<number, Map<number, MappedPeb>>;
  #sequence: number;
  /** While the table is `loading`, blocks come straight from the scan. Erasing and moving wait until `attached`. */
  #phase: "loading" | "resizing" | "attached" = "loading";

  constructor(io: UbiIo, pool: Pool, scan: Scan) {
    this.#io = io;
    this.#pool = pool;
    this.#volumes = scan.volumes;
    this.#sequence = scan.maxSequence;
  }

  lebsOf(volume: number): Map<number, MappedPeb> {
    const lebs = this.#volumes.get(volume) ?? new Map<number, MappedPeb>();
    this.#volumes.set(volume, lebs);
    return lebs;
  }

  /** Reads from the start of a LEB. With `check`, a static volume's data must match its CRC. */
  read(volume: number, leb: number, target: Uint8Array, check = false): void {
    const io = this.#io;
    const mapped = this.lebsOf(volume).get(leb);
    if (!mapped) {
      target.fill(0xff);
      return;
    }
    const { peb, header } = mapped;
    const read = () => io.read(peb.number, io.dataOffset, target);
    const health = read();
    if (health === "lost" && header.type === VolumeType.dynamic) throw new UbiError(Errno.EBADMSG);
    if (health === "lost" && !check) {
      io.log.say("force data checking");
      read();
    }
    if ((check || health === "lost") && ubiCrc(target) !== header.dataCrc) throw new UbiError(Errno.EBADMSG);
    if (health === "clean") return;
    io.log.say(`schedule PEB ${peb.number} for scrubbing`);
    mapped.weak = true;
    this.#work();
  }

  /** Gives a LEB new contents, trying other blocks if one fails. `data` is whole pages. */
  write(header: LebHeader, data: Uint8Array): void {
    const io = this.#io;
    const early = this.#phase === "loading";
    if (io.readOnly && !early) throw new UbiError(Errno.EROFS);
    for (let attempt = 0; ; attempt++) {
      const peb = early ? this.#pool.takeEarly() : this.#pool.take("middling");
      const error = failureOf(() => this.#place(peb, header, data));
      if (!error) break;
      if (error.errno !== Errno.EIO || !io.mtd.nand) throw io.giveUp(error);
      this.#pool.release(peb, true);
      this.#work();
      if (attempt === RETRIES) throw io.giveUp(error);
      io.log.say("try another PEB");
    }
    this.#work();
  }

  /** Gives up all the blocks of a volume. */
  unmap(volume: number): void {
    const lebs = this.lebsOf(volume);
    for (const [, { peb }] of [...lebs].sort(([a], [b]) => a - b)) this.#pool.release(peb);
    lebs.clear();
    this.#work();
  }

  /** On `attached`, does the work that the attach has left, and from then on does such work at once. */
  enter(phase: "resizing" | "attached"): void {
    this.#phase = phase;
    this.#work();
  }

  #place(peb: Peb, given: LebHeader, data: Uint8Array): void {
    const header = { ...given, sequence: ++this.#sequence };
    this.#io.writeVidHeader(peb.number, header);
    this.#io.write(peb.number, this.#io.dataOffset, data);
    const lebs = this.lebsOf(header.volume);
    const old = lebs.get(header.leb);
    lebs.set(header.leb, { peb, header, weak: false });
    if (old) this.#pool.release(old.peb);
  }

  /** What Linux leaves to a thread: erasing, scrubbing and wear levelling. */
  #work(): void {
    if (this.#phase !== "attached") return;
    this.#pool.eraseWaiting();
    for (const lebs of this.#volumes.values()) {
      for (const mapped of lebs.values()) {
        if (!mapped.weak && this.#pool.maxErases - mapped.peb.erases < WEAR_THRESHOLD) continue;
        const target = this.#pool.mostWorn;
        if (!target || this.#io.readOnly) return;
        if (mapped.weak || target.erases - mapped.peb.erases >= WEAR_THRESHOLD) this.#move(mapped);
      }
    }
  }

  #move(mapped: MappedPeb): void {
    const io = this.#io;
    const { peb, header, weak } = mapped;
    const isStatic = header.type === VolumeType.static;
    mapped.weak = false;
    const data = new Uint8Array(alignUp(isStatic ? header.dataSize : io.lebSize - header.dataPad, io.mtd.writeSize));
    if (io.read(peb.number, io.dataOffset, data) === "lost") return;
    const length = isStatic ? data.length : trimmedLength(data, io.mtd.writeSize);
    const dataSize = isStatic ? header.dataSize : length;
    const copy = dataSize > 0 ? { ...header, copy: 1, dataSize, dataCrc: ubiCrc(data.subarray(0, dataSize)) } : header;
    const target = this.#pool.take("worn");
    if (failureOf(() => this.#place(target, copy, data.subarray(0, length)))) {
      this.#pool.release(target, true);
    } else if (weak) {
      io.log.say(`scrubbed PEB ${peb.number} (LEB ${header.volume}:${header.leb}), data moved to PEB ${target.number}`);
    }
    this.#pool.eraseWaiting();
  }
}
