import { type Clock, type Line, SECOND } from "@dryboot/register-bus";
import { type ChipGeometry, isSmallPage, rowCycles } from "../../format/nand-id.ts";
import { Opcode, StatusBit } from "../../format/nand-protocol.ts";

/** The pins of a chip that a driver uses. `NandChip` has them. */
export interface NandPins {
  readonly ce: Line;
  readonly cle: Line;
  readonly ale: Line;
  readonly ready: Line;
  write(value: number): void;
  writeBytes(bytes: Uint8Array): void;
  read(): number;
  readInto(target: Uint8Array): void;
}

const READY_TIMEOUT = SECOND;

/** The bus cycles that commands are made of, for one chip. */
export class NandPort {
  readonly pins: NandPins;
  readonly #clock: Clock;
  readonly #isReady = () => this.pins.ready.level;

  constructor(pins: NandPins, clock: Clock) {
    this.pins = pins;
    this.#clock = clock;
  }

  /** Runs `body` with the chip enabled. */
  selected<T>(body: () => T): T {
    this.pins.ce.set(false);
    try {
      return body();
    } finally {
      this.pins.ce.set(true);
    }
  }

  command(opcode: number): void {
    this.pins.cle.set(true);
    this.pins.write(opcode);
    this.pins.cle.set(false);
  }

  /** Sends a value over some address cycles, lowest byte first. */
  address(value: number, cycles: number): void {
    this.pins.ale.set(true);
    for (let i = 0; i < cycles; i++) this.pins.write((value >>> (8 * i)) & 0xff);
    this.pins.ale.set(false);
  }

  /** `activity` names the time in a trace. */
  wait(activity = "nand_init"): void {
    this.#clock.waitFor(this.#isReady, READY_TIMEOUT, activity);
  }

  reset(): void {
    this.command(Opcode.reset);
    this.wait();
  }

  /** Waits for the chip, then reads its status. */
  status(): number {
    this.wait();
    this.command(Opcode.status);
    return this.pins.read() & 0xff;
  }

  /** Bytes that come one to a cycle whatever the bus width, as the ID does. */
  readNarrow(length: number): Uint8Array {
    return new Uint8Array(length).map(() => this.pins.read());
  }
}

/** The command sequences of a chip whose geometry is known. The caller selects the chip. */
export class PagePort extends NandPort {
  readonly #small: boolean;
  readonly #rowCycles: number;
  readonly #wordShift: number;

  constructor(pins: NandPins, clock: Clock, geometry: ChipGeometry) {
    super(pins, clock);
    this.#small = isSmallPage(geometry);
    this.#rowCycles = rowCycles(geometry);
    this.#wordShift = geometry.busWidth === 16 ? 1 : 0;
  }

  rowCommand(opcode: number, row: number): void {
    this.command(opcode);
    this.address(row, this.#rowCycles);
  }

  read(row: number, column: number, target: Uint8Array): void {
    this.#open(Opcode.read, row, column);
    if (!this.#small) this.command(Opcode.readConfirm);
    this.wait("nand_read");
    this.pins.readInto(target);
  }

  /** Reads another part of the page that was just read. Large pages only. */
  readMore(column: number, target: Uint8Array): void {
    this.command(Opcode.changeReadColumn);
    this.address(column >> this.#wordShift, 2);
    this.command(Opcode.changeReadColumnConfirm);
    this.pins.readInto(target);
  }

  /** Returns whether the chip reported success. */
  program(row: number, column: number, bytes: Uint8Array): boolean {
    this.#open(Opcode.program, row, column);
    this.pins.writeBytes(bytes);
    return this.#confirm(Opcode.programConfirm, "nand_write");
  }

  erase(row: number): boolean {
    this.rowCommand(Opcode.erase, row);
    return this.#confirm(Opcode.eraseConfirm, "nand_erase");
  }

  isWritable(): boolean {
    return (this.status() & StatusBit.writable) !== 0;
  }

  #confirm(opcode: number, activity: string): boolean {
    this.command(opcode);
    this.wait(activity);
    return (this.status() & StatusBit.failed) === 0;
  }

  #open(opcode: number, row: number, column: number): void {
    if (this.#small) {
      const secondHalf = column >= 256 && this.#wordShift === 0;
      this.command(column >= 512 ? Opcode.readOob : secondHalf ? Opcode.readSecondHalf : Opcode.read);
      if (opcode === Opcode.program) this.command(opcode);
      this.address((column % 512) >> this.#wordShift, 1);
    } else {
      this.command(opcode);
      this.address(column >> this.#wordShift, 2);
    }
    this.address(row, this.#rowCycles);
  }
}
