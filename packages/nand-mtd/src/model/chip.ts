import { concatBytes, hex } from "@dryboot/bytes";
import { type Alarm, type Clock, type Finding, Line, MICROSECOND, type Report } from "@dryboot/register-bus";
import { blockLocked, notErased, partialProgramLimit } from "../findings.ts";
import { encodeId, isSmallPage, rowCycles } from "../format/nand-id.ts";
import { ONFI_ID_ADDRESS, Opcode, StatusBit } from "../format/nand-protocol.ts";
import { encodeParameterPage, ONFI_SIGNATURE, PARAMETER_PAGE_COPIES } from "../format/onfi.ts";
import { BlockLock } from "./block-lock.ts";
import type { NandCells } from "./cells.ts";
import { type NandSpec, type NandTiming, partialProgramsOf, timingOf } from "./spec.ts";

export interface NandChipOptions {
  readonly clock: Clock;
  /** Which of the device's chips this is. */
  readonly index?: number;
  readonly report?: Report;
}

const RESET_TIME = 5 * MICROSECOND;

/** One NAND chip, seen from its pins. Levels are electrical: `ce` and `wp` are active low. */
export class NandChip {
  readonly ce = new Line(true);
  readonly cle = new Line();
  readonly ale = new Line();
  readonly wp = new Line(true);
  /** R/B#: low while the chip is busy. */
  readonly ready = new Line(true);

  readonly #cells: NandCells;
  readonly #spec: NandSpec;
  readonly #timing: NandTiming;
  readonly #clock: Clock;
  readonly #report: Report | undefined;
  readonly #firstPage: number;
  readonly #busy: Alarm;
  readonly #lock: BlockLock | undefined;
  /** Bytes in one bus cycle. */
  readonly #width: number;
  /** What the next program will write. */
  readonly #register: Uint8Array;

  #opcode: number = Opcode.reset;
  #address: number[] = [];
  /** What a read cycle returns. An array is a short answer, a byte to a cycle. */
  #output: "nothing" | "page" | "status" | ArrayLike<number> = "nothing";
  #row = 0;
  /** Whether the address of the command under way is complete. */
  #hasRow = false;
  #column = 0;
  #answered = 0;
  /** On a small page, the part that the column counts from. */
  #area = 0;
  /** The column at which the program under way began. */
  #programStart: number | undefined;
  #unlockFrom = 0;
  #failed = false;
  #hitLock = false;
  #lastTold = { code: "", row: 0 };

  constructor(cells: NandCells, { clock, index = 0, report }: NandChipOptions) {
    const { spec } = cells;
    this.#cells = cells;
    this.#spec = spec;
    this.#timing = timingOf(spec);
    this.#clock = clock;
    this.#report = report;
    this.#firstPage = index * spec.blocks * spec.pagesPerBlock;
    this.#busy = clock.alarm(() => this.ready.set(true));
    this.#lock = spec.lock === "none" ? undefined : new BlockLock(spec.lock === "locked");
    this.#width = spec.busWidth === 16 ? 2 : 1;
    this.#register = new Uint8Array(cells.rawPageSize);
  }

  /** One pulse of WE#: a command if CLE is high, an address if ALE is, and otherwise data. */
  write(value: number): void {
    if (!this.cle.level && !this.ale.level) {
      this.writeBytes(Uint8Array.of(value, value >> 8).subarray(0, this.#width));
      return;
    }
    this.#clock.advance(this.#timing.cycle);
    if (this.ce.level || (this.cle.level && this.ale.level)) return;
    if (this.cle.level) this.#latchCommand(value & 0xff);
    else if (this.ready.level) this.#latchAddress(value & 0xff);
  }

  /** A run of data pulses of WE#. Words are little-endian. */
  writeBytes(bytes: Uint8Array): void {
    this.#clock.advance((bytes.length / this.#width) * this.#timing.cycle, "nand_write");
    if (this.ce.level || this.#programStart === undefined || this.#column >= this.#register.length) return;
    this.#register.set(bytes.subarray(0, this.#register.length - this.#column), this.#column);
    this.#column += bytes.length;
  }

  /** One pulse of RE#. When nothing drives the bus, it reads as all ones. */
  read(): number {
    const bytes = new Uint8Array(this.#width);
    this.readInto(bytes);
    return (bytes[0] ?? 0) | ((bytes[1] ?? 0) << 8);
  }

  /** A run of pulses of RE#. */
  readInto(target: Uint8Array): void {
    const output = this.#output;
    if (this.ce.level || output === "nothing" || !(this.ready.level || output === "status")) {
      target.fill(0xff);
    } else if (output === "page") {
      const left = Math.max(0, this.#register.length - this.#column);
      if (left > 0)
        this.#cells.read(this.#page, this.#column, left < target.length ? target.subarray(0, left) : target);
      if (left < target.length) target.fill(0xff, left);
      this.#column += target.length;
    } else {
      // Only page data uses the upper half of a 16-bit bus.
      target.fill(0);
      for (let i = 0; i < target.length; i += this.#width) {
        target[i] = output === "status" ? this.#status : (output[this.#answered++ % output.length] ?? 0);
      }
    }
    this.#clock.advance(
      (target.length / this.#width) * this.#timing.cycle,
      output === "page" ? "nand_read" : undefined,
    );
  }

  get #status(): number {
    const writable = this.wp.level && !this.#hitLock ? StatusBit.writable : 0;
    return writable | (this.ready.level ? StatusBit.ready | (this.#failed ? StatusBit.failed : 0) : 0);
  }

  get #page(): number {
    return this.#firstPage + this.#row;
  }

  get #block(): number {
    return Math.floor(this.#row / this.#spec.pagesPerBlock);
  }

  get #hasOnfi(): boolean {
    return this.#spec.onfi ?? !isSmallPage(this.#spec);
  }

  #latchCommand(opcode: number): void {
    if (!this.ready.level && opcode !== Opcode.status && opcode !== Opcode.reset) return;
    const [previous, addressed, programStart] = [this.#opcode, this.#hasRow, this.#programStart];
    this.#opcode = opcode;
    this.#address = [];
    this.#hasRow = false;
    this.#output = "nothing";
    if (opcode !== Opcode.changeWriteColumn) this.#programStart = undefined;
    if (opcode !== Opcode.status) this.#hitLock = false;
    switch (opcode) {
      case Opcode.read:
      case Opcode.readSecondHalf:
      case Opcode.readOob:
        this.#area = opcode === Opcode.readOob ? 512 : opcode * 256;
        // With no address, this goes back to the data after a look at the status.
        if (previous === Opcode.status) this.#output = "page";
        break;
      case Opcode.readConfirm:
        if (previous === Opcode.read && addressed) this.#startRead();
        break;
      case Opcode.changeReadColumnConfirm:
        if (previous === Opcode.changeReadColumn) this.#output = "page";
        break;
      case Opcode.program:
        this.#register.fill(0xff);
        break;
      case Opcode.programConfirm:
        if (programStart !== undefined) this.#change(this.#timing.program, () => this.#program(programStart));
        break;
      case Opcode.eraseConfirm:
        if (previous === Opcode.erase && addressed) this.#change(this.#timing.erase, () => this.#erase());
        break;
      case Opcode.status:
        this.#output = "status";
        break;
      case Opcode.lock:
        this.#lock?.lock();
        break;
      case Opcode.lockTight:
        this.#lock?.tighten();
        break;
      case Opcode.reset:
        this.#area = 0;
        this.#failed = false;
        this.#stayBusy(RESET_TIME);
        break;
    }
  }

  #latchAddress(byte: number): void {
    const cycles = this.#address.push(byte);
    const small = isSmallPage(this.#spec);
    const columnCycles = small ? 1 : 2;
    switch (this.#opcode) {
      case Opcode.readId:
        this.#answer(
          byte === ONFI_ID_ADDRESS && this.#hasOnfi ? ONFI_SIGNATURE : (this.#spec.id ?? encodeId(this.#spec)),
        );
        break;
      case Opcode.readParameters:
        if (this.#hasOnfi) this.#answer(parameterPages(this.#spec));
        this.#stayBusy(this.#timing.read);
        break;
      case Opcode.changeReadColumn:
      case Opcode.changeWriteColumn:
        if (cycles === 2 && !small) this.#column = this.#addressValue(0, 2) * this.#width;
        break;
      case Opcode.read:
      case Opcode.readSecondHalf:
      case Opcode.readOob:
      case Opcode.program:
        if (!this.#takeRow(columnCycles)) break;
        this.#column = (small ? this.#area : 0) + this.#addressValue(0, columnCycles) * this.#width;
        // The pointer to the second half lasts for one operation.
        if (this.#area === 256) this.#area = 0;
        if (this.#opcode === Opcode.program) this.#programStart = this.#column;
        else if (small) this.#startRead();
        break;
      case Opcode.erase:
        this.#takeRow(0);
        break;
      case Opcode.unlockLow:
        if (this.#takeRow(0)) this.#unlockFrom = this.#block;
        break;
      case Opcode.unlockHigh:
        if (this.#takeRow(0)) this.#lock?.unlock(this.#unlockFrom, this.#block, (this.#row & 1) === 1);
        break;
      case Opcode.lockStatus:
        if (this.#takeRow(0) && this.#lock) this.#answer([this.#lock.status(this.#block)]);
        break;
    }
  }

  /** Takes the row, if this cycle completes it. Address lines that the chip lacks are ignored. */
  #takeRow(columnCycles: number): boolean {
    const spec = this.#spec;
    if (this.#address.length !== columnCycles + rowCycles(spec)) return false;
    this.#row = this.#addressValue(columnCycles, this.#address.length) % (spec.blocks * spec.pagesPerBlock);
    this.#hasRow = true;
    return true;
  }

  #addressValue(start: number, end: number): number {
    let value = 0;
    for (let i = end - 1; i >= start; i--) value = value * 256 + (this.#address[i] ?? 0);
    return value;
  }

  #answer(bytes: ArrayLike<number>): void {
    this.#output = bytes;
    this.#answered = 0;
  }

  #startRead(): void {
    this.#output = "page";
    this.#stayBusy(this.#timing.read);
  }

  #stayBusy(duration: number): void {
    this.ready.set(false);
    this.#busy.setAfter(duration);
  }

  /** A protected block ignores a program or erase. The status then shows protection, not failure. */
  #change(duration: number, operate: () => boolean): void {
    this.#failed = false;
    this.#hitLock = this.#lock?.isLocked(this.#block) ?? false;
    if (this.#hitLock) this.#tell(blockLocked(`The NAND ignored a write or erase at ${this.#place}: it is locked`));
    if (this.#hitLock || !this.wp.level) return;
    this.#failed = !operate();
    this.#stayBusy(duration);
  }

  #erase(): boolean {
    return this.#cells.erase(Math.floor(this.#page / this.#spec.pagesPerBlock));
  }

  #program(startColumn: number): boolean {
    const spec = this.#spec;
    const held = this.#cells.peek(this.#page);
    const programs = this.#cells.programCount(this.#page, held);
    if (programs > 0) {
      const refused = spec.refusesRewrites && startColumn % spec.pageSize === 0;
      if (refused || this.#register.some((byte, i) => byte !== 0xff && (byte & ~(held[i] ?? 0)) !== 0)) {
        this.#tell(notErased(`The page at ${this.#place} is written without having been erased`));
      } else if (programs >= partialProgramsOf(spec)) {
        const times = `${programs + 1} times since its erase; the chip allows ${partialProgramsOf(spec)}`;
        this.#tell(partialProgramLimit(`The page at ${this.#place} is programmed ${times}`));
      }
      if (refused) return false;
    }
    return this.#cells.program(this.#page, this.#register, programs);
  }

  /** A long write is one mistake, so only the first page of a run is told. */
  #tell(finding: Finding): void {
    const { code, row } = this.#lastTold;
    const continues = code === finding.code && this.#row > row && this.#row - row <= 2 * this.#spec.pagesPerBlock;
    this.#lastTold = { code: finding.code, row: this.#row };
    if (!continues) this.#report?.(finding);
  }

  get #place(): string {
    return `0x${hex(this.#page * this.#spec.pageSize)}`;
  }
}

function parameterPages(spec: NandSpec): Uint8Array {
  const { read, program, erase } = timingOf(spec);
  const page = encodeParameterPage(spec, {
    maker: (spec.id ?? encodeId(spec))[0],
    partialPrograms: partialProgramsOf(spec),
    readMicroseconds: read / MICROSECOND,
    programMicroseconds: program / MICROSECOND,
    eraseMicroseconds: erase / MICROSECOND,
  });
  return concatBytes(Array.from({ length: PARAMETER_PAGE_COPIES }, () => page));
}
