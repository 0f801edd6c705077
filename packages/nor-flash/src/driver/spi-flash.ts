import { readUint, writeUint } from "@dryboot/bytes";
import { type Clock, SECOND } from "@dryboot/register-bus";
import { PAGE_SIZE, type SpiNorPart, spiNorParts } from "../model/spi/parts.ts";
import { OPCODE, SHORT_REACH, type SpiDevice, SR } from "../model/spi/protocol.ts";
import { EINVAL, EIO, EOPNOTSUPP, ETIMEDOUT } from "./errors.ts";
import { SpiProtection } from "./spi-protection.ts";

export interface SpiFlashOptions {
  readonly device: SpiDevice;
  readonly clock: Clock;
  /** The speed of the bus. The default is 40 MHz. */
  readonly hertz?: number;
  /** The parts that the driver can name. */
  readonly parts?: readonly SpiNorPart[];
  /** Whether to erase 4 KiB at a time where the chip can. The default is yes. */
  readonly useSmallSectors?: boolean;
}

const ST_MICRO = 0x20;
const READY_TIMEOUT = 4000 * SECOND;

/** Drives a serial NOR chip as U-Boot does. Results are 0 or a negative error number; the caller checks ranges. */
export class SpiFlash {
  readonly part: SpiNorPart;
  readonly eraseSize: number;
  readonly #options: SpiFlashOptions;
  readonly #protection: SpiProtection | undefined;

  private constructor(options: SpiFlashOptions, part: SpiNorPart) {
    this.part = part;
    this.eraseSize = part.smallSectors && (options.useSmallSectors ?? true) ? 0x1000 : part.sectorSize;
    this.#options = options;
    this.#protection = part.locks || part.id >> 16 === ST_MICRO ? new SpiProtection(part) : undefined;
  }

  /** Reads the chip's ID and readies it. Returns nothing if the ID is unknown. */
  static probe(options: SpiFlashOptions): SpiFlash | undefined {
    const id = new Uint8Array(3);
    options.device.transfer(Uint8Array.of(OPCODE.readId), id);
    const part = (options.parts ?? spiNorParts).find((known) => known.id === readUint(id, 0, 3, "big"));
    if (!part) return undefined;
    const flash = new SpiFlash(options, part);
    // As U-Boot does by default, so on these parts no lock outlives the next probe.
    if (part.locks) flash.#writeStatus(0);
    if (part.size > SHORT_REACH) flash.#send(Uint8Array.of(OPCODE.enter4ByteMode));
    return flash;
  }

  read(offset: number, target: Uint8Array): number {
    this.#send(this.#frame(OPCODE.fastRead, offset, Uint8Array.of(0)), target, "spi_read");
    return 0;
  }

  write(offset: number, data: Uint8Array): number {
    for (let done = 0; done < data.length; ) {
      const page = data.subarray(done, done + PAGE_SIZE - ((offset + done) % PAGE_SIZE));
      const error = this.#change(this.#frame(OPCODE.pageProgram, offset + done, page), "spi_write");
      if (error) return error;
      done += page.length;
    }
    return 0;
  }

  erase(offset: number, length: number): number {
    if (offset % this.eraseSize || length % this.eraseSize) return -EINVAL;
    if (length === this.part.size) return this.#change(Uint8Array.of(OPCODE.eraseChip), "spi_erase");
    const opcode = this.eraseSize === 0x1000 ? OPCODE.erase4K : OPCODE.eraseSector;
    for (let at = offset; at < offset + length; at += this.eraseSize) {
      const error = this.#change(this.#frame(opcode, at), "spi_erase");
      if (error) return error;
    }
    return 0;
  }

  /** As far as the driver knows: it cannot tell on a part whose protection it does not support. */
  isUnlocked(offset: number, length: number): boolean {
    return this.#protection?.isUnlocked(this.#status(), offset, length) ?? true;
  }

  protect(offset: number, length: number, lock: boolean): number {
    if (!this.#protection) return -EOPNOTSUPP;
    const old = this.#status();
    const wanted = this.#protection[lock ? "lock" : "unlock"](old, offset, length);
    if (wanted === undefined) return -EINVAL;
    if (wanted === old) return 0;
    return this.#writeStatus(wanted) || ((this.#status() ^ wanted) & SR.BP ? -EIO : 0);
  }

  #writeStatus(value: number): number {
    const error = this.#change(Uint8Array.of(OPCODE.writeStatus, value), "spi_status");
    this.#send(Uint8Array.of(OPCODE.writeDisable));
    return error;
  }

  #status(): number {
    const status = new Uint8Array(1);
    this.#send(Uint8Array.of(OPCODE.readStatus), status);
    return status[0] ?? 0;
  }

  #change(frame: Uint8Array, activity: string): number {
    this.#send(Uint8Array.of(OPCODE.writeEnable));
    this.#send(frame);
    return this.#options.clock.waitFor(() => !(this.#status() & SR.WIP), READY_TIMEOUT, activity) ? 0 : -ETIMEDOUT;
  }

  #frame(opcode: number, address: number, data: Uint8Array = new Uint8Array()): Uint8Array {
    const addressSize = this.part.size > SHORT_REACH ? 4 : 3;
    const frame = new Uint8Array(1 + addressSize + data.length);
    frame[0] = opcode;
    writeUint(frame, 1, addressSize, "big", address);
    frame.set(data, 1 + addressSize);
    return frame;
  }

  #send(sent: Uint8Array, received?: Uint8Array, activity?: string): void {
    const { device, clock, hertz = 40e6 } = this.#options;
    clock.advance(Math.round(((sent.length + (received?.length ?? 0)) * 8 * SECOND) / hertz), activity);
    device.transfer(sent, received);
  }
}
