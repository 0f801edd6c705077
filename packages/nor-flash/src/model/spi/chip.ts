import { alignDown, hex, readAt, readUint, writeUint } from "@dryboot/bytes";
import {
  type Alarm,
  type Clock,
  Line,
  MICROSECOND,
  MILLISECOND,
  type Report,
  type Stateful,
  type Storage,
} from "@dryboot/register-bus";
import { notErased, writeProtected } from "../../findings.ts";
import { PAGE_SIZE, type SpiNorPart } from "./parts.ts";
import { BP_SHIFT, LONG_OPCODES, OPCODE, SHORT_REACH, type SpiDevice, SR } from "./protocol.ts";

export interface SpiNorOptions {
  readonly part: SpiNorPart;
  /** The array. Its blank value is 0xff. */
  readonly storage: Storage;
  /** One byte, blank at 0: the bits of the status register that outlive the power. */
  readonly status: Storage;
  readonly clock: Clock;
  /** Finishes every operation at once, as the chip of U-Boot's sandbox does. */
  readonly instant?: boolean;
  readonly report?: Report;
}

export interface SpiNorState {
  writeEnabled: boolean;
  longAddresses: boolean;
  asleep: boolean;
  readyAt: number;
}

const PROGRAM_TIME = 640 * MICROSECOND;
const STATUS_TIME = 5 * MILLISECOND;
const eraseTime = (size: number) => 45 * MILLISECOND + (size / 1024) * 4 * MILLISECOND;

/** A serial NOR chip. An opcode that it lacks, or gets at the wrong time, is ignored, and the data line floats high. */
export class SpiNorChip implements SpiDevice, Stateful<SpiNorState> {
  /** The W# pin, true when asserted. Together with SRWD it freezes the status register. */
  readonly writeProtect = new Line();
  readonly #options: SpiNorOptions;
  readonly #ready: Alarm;
  #state = { writeEnabled: false, longAddresses: false, asleep: false };
  /** Where a run of programs has got to, and whether it has had its finding. */
  #run = { next: -1, reported: false };

  constructor(options: SpiNorOptions) {
    this.#options = options;
    this.#ready = options.clock.alarm(() => {});
  }

  transfer(sent: Uint8Array, received: Uint8Array = new Uint8Array()): void {
    const { part } = this.#options;
    const state = this.#state;
    const [code = 0xff] = sent;
    const large = part.size > SHORT_REACH;
    const twin = large ? LONG_OPCODES.get(code) : undefined;
    const opcode = twin ?? code;
    const header = twin !== undefined || state.longAddresses ? 5 : 4;
    const address = readUint(sent, 1, header - 1, "big") % part.size;
    const busy = this.#ready.deadline !== Infinity;
    received.fill(0xff);

    if (opcode === OPCODE.readStatus && !state.asleep) {
      received.fill(this.#storedStatus() | (busy ? SR.WIP | SR.WEL : state.writeEnabled ? SR.WEL : 0));
    } else if (busy || (state.asleep && opcode !== OPCODE.wake)) {
      return;
    } else if (opcode === OPCODE.read || opcode === OPCODE.fastRead) {
      const skipped = sent.length - header - (opcode === OPCODE.fastRead ? 1 : 0);
      if (sent.length >= header) this.#read(address + Math.max(skipped, 0), received.subarray(Math.max(-skipped, 0)));
    } else if (opcode === OPCODE.readId) {
      writeUint(received.fill(0), 0, 3, "big", part.id);
    } else if (opcode === OPCODE.writeEnable || opcode === OPCODE.writeDisable) {
      state.writeEnabled = opcode === OPCODE.writeEnable;
    } else if (opcode === OPCODE.powerDown || opcode === OPCODE.wake) {
      state.asleep = opcode === OPCODE.powerDown;
    } else if (opcode === OPCODE.enter4ByteMode || opcode === OPCODE.exit4ByteMode) {
      state.longAddresses = large && opcode === OPCODE.enter4ByteMode;
    } else if (state.writeEnabled) {
      this.#change(opcode, address, sent, header);
    }
  }

  saveState(): SpiNorState {
    return { ...this.#state, readyAt: this.#ready.deadline };
  }

  restoreState({ readyAt, ...state }: SpiNorState): void {
    this.#state = state;
    this.#ready.setAt(readyAt);
  }

  /** The opcodes that need the write-enable latch. Chip select must rise at the right byte. */
  #change(opcode: number, address: number, sent: Uint8Array, header: number): void {
    const { size, sectorSize, smallSectors } = this.#options.part;
    if (opcode === OPCODE.writeStatus && sent.length > 1) {
      this.#writeStatus(sent[1] ?? 0);
    } else if (opcode === OPCODE.pageProgram && sent.length > header) {
      this.#program(address, sent.subarray(header));
    } else if (opcode === OPCODE.eraseChip || opcode === OPCODE.eraseChipAlternate) {
      if (sent.length === 1) this.#erase(0, size);
    } else if (sent.length === header) {
      if (opcode === OPCODE.eraseSector) this.#erase(address, sectorSize);
      if (opcode === OPCODE.erase4K && smallSectors) this.#erase(address, 0x1000);
      if (opcode === OPCODE.erase32K && smallSectors) this.#erase(address, 0x8000);
    }
  }

  /** Reading goes on past the last byte, at the first. */
  #read(address: number, target: Uint8Array): void {
    const { storage } = this.#options;
    for (let done = 0; done < target.length; ) {
      const offset = (address + done) % storage.size;
      const piece = target.subarray(done, done + storage.size - offset);
      storage.readInto(offset, piece);
      done += piece.length;
    }
  }

  /** Bytes past the end of the page land at its start, over any that came before them. */
  #program(address: number, bytes: Uint8Array): void {
    const { storage, report } = this.#options;
    if (address !== this.#run.next) this.#run.reported = false;
    this.#run.next = address + bytes.length;
    if (this.#refuses("program", address, 1)) return;
    const wraps = (address % PAGE_SIZE) + bytes.length > PAGE_SIZE;
    const offset = wraps ? alignDown(address, PAGE_SIZE) : address;
    const data = wraps ? new Uint8Array(PAGE_SIZE).fill(0xff) : bytes;
    if (wraps) for (const [i, byte] of bytes.entries()) data[(address + i) % PAGE_SIZE] = byte;
    if (report && !wraps && !this.#run.reported) {
      const stuck = readAt(storage, offset, data.length).findIndex((old, i) => (~old & (data[i] ?? 0)) !== 0);
      this.#run.reported = stuck >= 0;
      if (stuck >= 0) report(notErased(`${storage.name} is programmed at 0x${hex(offset + stuck)} without an erase`));
    }
    this.#work(PROGRAM_TIME);
    storage.operate({ kind: "program", offset, data, duration: PROGRAM_TIME });
  }

  #erase(address: number, size: number): void {
    const { storage, part } = this.#options;
    const start = alignDown(address, size);
    if (start !== this.#run.next) this.#run.reported = false;
    this.#run.next = start + size;
    if (this.#refuses("erase", start, size)) return;
    const length = Math.min(size, part.sectorSize);
    this.#work((size / length) * eraseTime(length));
    for (let offset = start; offset < start + size; offset += length) {
      storage.operate({ kind: "erase", offset, length, duration: eraseTime(length) });
    }
  }

  #writeStatus(value: number): void {
    const old = this.#storedStatus();
    if (old & SR.SRWD && this.writeProtect.level) return;
    const data = Uint8Array.of(value & this.#storedBits());
    this.#work(STATUS_TIME);
    if (data[0] !== old) this.#options.status.operate({ kind: "write", offset: 0, data, duration: STATUS_TIME });
  }

  #storedBits(): number {
    return SR.SRWD | SR.BP | (this.#options.part.locks === "top-or-bottom" ? SR.TB : 0);
  }

  #storedStatus(): number {
    return (readAt(this.#options.status)[0] ?? 0) & this.#storedBits();
  }

  /** The lowest level protects a 64th of the chip, but at least a sector; each further level doubles that. */
  #refuses(action: string, offset: number, length: number): boolean {
    const { part, storage, report } = this.#options;
    const status = this.#storedStatus();
    const level = (status & SR.BP) >> BP_SHIFT;
    const size = level && Math.min(part.size, Math.max(part.sectorSize, part.size / 64) * 2 ** (level - 1));
    const start = status & SR.TB ? 0 : part.size - size;
    if (offset + length <= start || offset >= start + size) return false;
    if (!this.#run.reported) {
      const range = `0x${hex(start)}-0x${hex(start + size - 1)}`;
      report?.(writeProtected(`${storage.name} ignores the ${action} at 0x${hex(offset)}: it protects ${range}`));
    }
    this.#run.reported = true;
    return true;
  }

  #work(duration: number): void {
    this.#state.writeEnabled = false;
    if (!this.#options.instant) this.#ready.setAfter(duration);
  }
}
