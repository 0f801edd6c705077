import { hex } from "@dryboot/bytes";
import type { EcHeader, StoredRecord, VidHeader } from "../../format/ubi.ts";
import { Errno, type Log } from "../errno.ts";

/** A UBI operation failed. Whatever U-Boot says about it has been logged, and is the message. */
export class UbiError extends Error {
  override readonly name = "UbiError";
  readonly errno: number;

  constructor(errno: number, message = `error ${errno}`) {
    super(message);
    this.errno = errno;
  }
}

/** Runs `body`, and returns the UBI error that it ends in, if any. */
export function failureOf(body: () => void): UbiError | undefined {
  try {
    body();
    return undefined;
  } catch (error) {
    if (error instanceof UbiError) return error;
    throw error;
  }
}

/** UBI's messages. Its warnings are left out, as they are at U-Boot's default log level. */
export class UbiLog {
  readonly print: Log;
  readonly #quiet: boolean;

  constructor(print: Log, quiet: boolean) {
    this.print = print;
    this.#quiet = quiet;
  }

  say(text: string): void {
    if (!this.#quiet) this.print(`ubi0: ${text}\n`);
  }

  /** `origin` is the name of the function that says it in U-Boot. */
  error(origin: string, text: string): void {
    this.print(`ubi0 error: ${origin}: ${text}\n`);
  }

  /** Logs an error, and makes it ready to throw. */
  fail(origin: string, text: string, errno: number = Errno.EINVAL): UbiError {
    this.error(origin, text);
    return new UbiError(errno, text);
  }

  table(title: string, width: number, rows: Readonly<Record<string, string | number>>): void {
    const lines = Object.entries(rows).map(([label, value]) => `\t${label.padEnd(width)}${value}\n`);
    this.print(`${title} dump:\n${lines.join("")}`);
  }

  ecHeader(header: EcHeader): void {
    this.table("Erase counter header", 15, {
      magic: prefixedHex(header.magic),
      version: header.version,
      ec: header.erases,
      vid_hdr_offset: header.vidOffset | 0,
      data_offset: header.dataOffset | 0,
      image_seq: header.imageSequence | 0,
      hdr_crc: prefixedHex(header.crc),
    });
    this.print("erase counter header hexdump:\n");
  }

  vidHeader(header: VidHeader): void {
    this.table("Volume identifier header", 10, {
      magic: hex(header.magic, 8),
      version: header.version,
      vol_type: header.type,
      copy_flag: header.copy,
      compat: header.compat,
      vol_id: header.volume | 0,
      lnum: header.leb | 0,
      data_size: header.dataSize | 0,
      used_ebs: header.usedLebs | 0,
      data_pad: header.dataPad | 0,
      sqnum: header.sequence,
      hdr_crc: hex(header.crc, 8),
    });
    this.print("Volume identifier header hexdump:\n");
  }

  record(record: StoredRecord, slot: number): void {
    const { name, nameLength } = record;
    this.table(`Volume table record ${slot}`, 16, {
      reserved_pebs: record.reservedPebs | 0,
      alignment: record.alignment | 0,
      data_pad: record.dataPad | 0,
      vol_type: record.type,
      upd_marker: record.updateMarker,
      name_len: nameLength,
      ...(name && name.length !== nameLength
        ? { "1st 5 characters of name: ": name.slice(0, 5) }
        : { name: name || "NULL" }),
      ...(name ? { crc: prefixedHex(record.crc) } : {}),
    });
  }
}

/** C's `%#08x`. */
export const prefixedHex = (value: number): string => `0x${hex(value, 6)}`;
