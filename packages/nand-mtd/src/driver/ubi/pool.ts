import { Errno } from "../errno.ts";
import type { UbiIo } from "./io.ts";
import { failureOf, type UbiError, type UbiLog } from "./log.ts";
import type { Peb, Scan } from "./scan.ts";

/** The bad blocks to expect in every 1024 of the whole chip. */
const BAD_PER_1024 = 20;

const isLessWorn = (a: Peb, b: Peb) => a.erases - b.erases || a.number - b.number;

/** The blocks that hold no data, and the account of who has been promised how many. */
export class Pool {
  /** Blocks that a new volume may claim. */
  available: number;
  /** Blocks promised to volumes and to UBI's own work, spares included. */
  reserved = 0;
  /** Blocks kept to replace those that go bad. */
  spares = 0;
  badCount: number;
  maxErases: number;
  readonly #io: UbiIo;
  readonly #free: Peb[];
  readonly #waiting: { peb: Peb; suspect: boolean }[];

  constructor(io: UbiIo, scan: Scan) {
    this.#io = io;
    this.badCount = scan.badCount;
    this.maxErases = scan.maxErases;
    this.available = this.goodCount - scan.corrupt.length;
    this.#free = scan.free;
    this.#waiting = scan.stale.map((peb) => ({ peb, suspect: false }));
  }

  get goodCount(): number {
    return this.#io.pebCount - this.badCount;
  }

  /** A negative count gives blocks back. */
  claim(count: number): void {
    this.available -= count;
    this.reserved += count;
  }

  /** Sets aside as many spares as are wanted and available. Returns how many more that is. */
  topUpSpares(): number {
    const { nand } = this.#io.mtd;
    const wanted = nand ? Math.ceil(((nand.size / nand.eraseSize) * BAD_PER_1024) / 1024) - this.badCount : 0;
    const more = Math.max(0, Math.min(wanted - this.spares, this.available));
    this.claim(more);
    this.spares += more;
    return more;
  }

  /** The most worn of the free blocks, which stays free. */
  get mostWorn(): Peb | undefined {
    return this.#free.sort(isLessWorn).at(-1);
  }

  /** A free block: one of middling wear, or a worn one for data that seldom changes. */
  take(wear: "middling" | "worn"): Peb {
    while (this.#free.length === 0 && this.#waiting.length > 0 && !this.#io.readOnly) this.eraseWaiting(1);
    const free = this.#free.sort(isLessWorn);
    const [peb] = free.splice(wear === "worn" ? -1 : (free.length - 1) >> 1, 1);
    if (!peb) throw this.#io.log.fail("ubi_wl_get_peb", "no free eraseblocks", Errno.ENOSPC);
    return peb;
  }

  /** A block for use while attaching, before the stale ones have been erased. */
  takeEarly(): Peb {
    const free = this.#free.shift();
    if (free) return free;
    const index = this.#waiting.findIndex(({ peb }) => !failureOf(() => this.#renew(peb, false)));
    const [ready] = index < 0 ? [] : this.#waiting.splice(index, 1);
    if (!ready) throw this.#io.log.fail("ubi_early_get_peb", "no free eraseblocks", Errno.ENOSPC);
    return ready.peb;
  }

  /** Gives a block up. It keeps its contents until `eraseWaiting`. A `suspect` has failed a write. */
  release(peb: Peb, suspect = false): void {
    this.#waiting.push({ peb, suspect });
  }

  eraseWaiting(count = Infinity): void {
    const { log, readOnly } = this.#io;
    for (const { peb, suspect } of readOnly ? [] : this.#waiting.splice(0, count)) {
      const error = failureOf(() => this.#recycle(peb, suspect));
      if (error) reportFailedWork(log, error);
    }
  }

  #renew(peb: Peb, suspect: boolean): void {
    peb.erases += this.#io.erase(peb.number, suspect);
    this.#io.writeEcHeader(peb.number, peb.erases);
  }

  #recycle(peb: Peb, suspect: boolean): void {
    const error = failureOf(() => this.#renew(peb, suspect));
    if (error) {
      this.#retire(peb.number, error);
    } else {
      this.maxErases = Math.max(this.maxErases, peb.erases);
      this.#free.push(peb);
    }
  }

  #retire(number: number, error: UbiError): void {
    const io = this.#io;
    const { log, mtd } = io;
    const stop = (text: string) => io.giveUp(log.fail("erase_worker", text, error.errno));
    log.error("erase_worker", `failed to erase PEB ${number}, error ${-error.errno}`);
    if (error.errno !== Errno.EIO) throw io.giveUp(error);
    if (!mtd.nand) throw stop(`bad physical eraseblock ${number} detected`);
    if (this.spares === 0 && this.available === 0) throw stop("no reserved/available physical eraseblocks");
    log.say(`mark PEB ${number} as bad`);
    const result = mtd.markBad(number * mtd.eraseSize);
    if (result < 0)
      throw io.giveUp(log.fail("ubi_io_mark_bad", `cannot mark PEB ${number} bad, error ${result}`, -result));
    this.badCount++;
    if (this.spares === 0) this.available--;
    else if (--this.spares > 0) log.say(`${this.spares} PEBs left in the reserve`);
  }
}

function reportFailedWork(log: UbiLog, { errno }: UbiError): void {
  log.error("do_work", `work failed with error code ${-errno}`);
  log.error("ubi_do_worker", `ubi_bgt0d: work failed with error code ${-errno}`);
}
