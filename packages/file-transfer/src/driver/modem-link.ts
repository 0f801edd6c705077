import { crc16Ccitt, readUint } from "@dryboot/bytes";

/** A serial line. Times are in milliseconds. */
export interface SerialLine {
  /** The next byte, or nothing after `timeout`. */
  read(timeout: number): Promise<number | undefined>;
  write(byte: number): void;
}

export const CONTROL = { SOH: 0x01, STX: 0x02, ETX: 0x03, EOT: 0x04, ACK: 0x06, NAK: 0x15, CAN: 0x18 } as const;

export type LinkFault = "timeout" | "end" | "cancelled" | "framing" | "checksum";

export interface ModemBlock {
  readonly number: number;
  readonly data: Uint8Array;
}

const WANT_CRC = 0x43;
const BACKSPACE = 0x08;
const BYTE_TIMEOUT = 2000;
const CANCELS_NEEDED = 3;

/** The blocks that XMODEM and YMODEM share, as the receiver sees them. */
export class ModemLink {
  /** Whether blocks end in a CRC, or in the original one-byte sum. */
  usesCrc = true;
  /** The milliseconds of silence so far, with the pauses that U-Boot makes after them. */
  idle = 0;
  readonly #line: SerialLine;

  constructor(line: SerialLine) {
    this.#line = line;
  }

  acknowledge(): void {
    this.#line.write(CONTROL.ACK);
  }

  /** Asks for a block. U-Boot asks again with `C` where the protocol has NAK, and senders take it so. */
  request(): void {
    this.#line.write(this.usesCrc ? WANT_CRC : CONTROL.NAK);
  }

  /** Tells the sender to stop, and waits until it has. */
  async cancel(): Promise<void> {
    for (const byte of [CONTROL.CAN, BACKSPACE]) for (let i = 0; i < 4; i++) this.#line.write(byte);
    await this.drain();
  }

  /** Throws input away until there is none for `patience`. */
  async drain(patience = BYTE_TIMEOUT): Promise<void> {
    while ((await this.#read(patience)) !== undefined);
  }

  /** The next block. With `patience`, it gives up sooner on a silent line, and does not wait for stragglers. */
  async receive(patience?: number): Promise<ModemBlock | LinkFault> {
    const start = await this.#findStart(patience ?? BYTE_TIMEOUT);
    if (start === "timeout" && patience === undefined) {
      await this.drain();
      this.idle += 250;
    }
    if (typeof start === "string") return start;

    const checkSize = this.usesCrc ? 2 : 1;
    const frame = new Uint8Array(2 + (start === CONTROL.SOH ? 128 : 1024) + checkSize);
    for (let i = 0; i < frame.length; i++) {
      const byte = await this.#read(BYTE_TIMEOUT);
      if (byte === undefined) return "timeout";
      frame[i] = byte;
    }
    const [number = 0, complement = 0] = frame;
    if ((number ^ complement) !== 0xff) {
      await this.drain();
      return "framing";
    }
    const data = frame.subarray(2, -checkSize);
    const check = this.usesCrc ? crc16Ccitt(data) : data.reduce((sum, byte) => sum + byte, 0) & 0xff;
    return check === readUint(frame, frame.length - checkSize, checkSize, "big") ? { number, data } : "checksum";
  }

  async #findStart(patience: number): Promise<number | LinkFault> {
    for (let [seen, cancels] = [0, 0]; ; seen++) {
      const byte = await this.#read(patience);
      if (byte === undefined) return "timeout";
      if (byte === CONTROL.SOH || byte === CONTROL.STX) return byte;
      // Ctrl-C counts as a cancel, so that a person can get out.
      if ((byte === CONTROL.CAN || byte === CONTROL.ETX) && ++cancels === CANCELS_NEEDED) return "cancelled";
      if (byte !== CONTROL.EOT || seen > 0) continue;
      this.acknowledge();
      return "end";
    }
  }

  async #read(timeout: number): Promise<number | undefined> {
    const byte = await this.#line.read(timeout);
    if (byte === undefined) this.idle += timeout;
    return byte;
  }
}
