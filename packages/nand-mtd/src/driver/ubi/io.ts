import { alignDown, alignUp, isFilledWith } from "@dryboot/bytes";
import type { Report } from "@dryboot/register-bus";
import { ubiHeaderOffset } from "../../findings.ts";
import {
  EC_MAGIC,
  type EcHeader,
  ecHeader,
  HEADER_SIZE,
  UBI_VERSION,
  VID_MAGIC,
  type VidHeader,
  vidHeader,
  vidHeaderFault,
} from "../../format/ubi.ts";
import { Errno, readFailed } from "../errno.ts";
import type { Mtd } from "../mtd.ts";
import { TORTURE_PATTERNS } from "../nand/skip-bad.ts";
import type { UbiError, UbiLog } from "./log.ts";

/** How a read went. After `lost`, the bytes are there but wrong. */
export type Health = "clean" | "flips" | "lost";

export interface HeaderRead<Header> {
  readonly state: "valid" | "blank" | "damaged";
  readonly health: Health;
  readonly header: Header;
}

export const RETRIES = 3;
const MAX_ERASES = 0x7fff_ffff;

/** UBI's view of a partition: physical erase blocks (PEBs), each with two headers and then its data. */
export class UbiIo {
  readonly mtd: Mtd;
  readonly log: UbiLog;
  readonly report: Report;
  readonly pebCount: number;
  /** The unit in which headers are written. */
  readonly subpageSize: number;
  readonly vidOffset: number;
  readonly vidAlignedOffset: number;
  readonly dataOffset: number;
  readonly lebSize: number;
  imageSequence = 0;
  readOnly: boolean;
  readonly #ecBytes = new Uint8Array(HEADER_SIZE);
  readonly #vidBytes: Uint8Array;

  constructor(mtd: Mtd, vidOffset: number, log: UbiLog, report: Report) {
    this.mtd = mtd;
    this.log = log;
    this.report = report;
    this.pebCount = Math.floor(mtd.size / mtd.eraseSize);
    this.subpageSize = mtd.nand?.subpageSize ?? mtd.writeSize;
    this.vidOffset = vidOffset || alignUp(HEADER_SIZE, this.subpageSize);
    this.vidAlignedOffset = alignDown(this.vidOffset, this.subpageSize);
    this.dataOffset = alignUp(this.vidOffset + HEADER_SIZE, mtd.writeSize);
    this.lebSize = mtd.eraseSize - this.dataOffset;
    this.readOnly = mtd.readOnly || this.vidOffset + HEADER_SIZE <= this.subpageSize;

    const shift = this.vidOffset - this.vidAlignedOffset;
    // Real UBI refuses a chip with blocks of several sizes, in these words.
    if (mtd.device.eraseRegions && mtd.size === mtd.device.size)
      throw log.fail("io_init", "multiple regions, not implemented");
    if (shift % 4 !== 0) throw log.fail("io_init", `unaligned VID header shift ${shift}`);
    if (this.vidOffset < HEADER_SIZE || this.lebSize < HEADER_SIZE) {
      throw log.fail("io_init", `bad VID header (${this.vidOffset}) or data offsets (${this.dataOffset})`);
    }
    this.#vidBytes = new Uint8Array(alignUp(shift + HEADER_SIZE, this.subpageSize));
  }

  read(peb: number, offset: number, target: Uint8Array): Health {
    const result = this.mtd.read(peb * this.mtd.eraseSize + offset, target);
    if (result === 0) return "clean";
    if (!readFailed(result)) {
      this.log.say(`fixable bit-flip detected at PEB ${peb}`);
      return "flips";
    }
    const lost = result === -Errno.EBADMSG;
    const what = `${target.length} bytes from PEB ${peb}:${offset}, read ${lost ? target.length : 0} bytes`;
    const error = this.log.fail(
      "ubi_io_read",
      `error ${result}${lost ? " (ECC error)" : ""} while reading ${what}`,
      -result,
    );
    if (!lost) throw error;
    return "lost";
  }

  write(peb: number, offset: number, data: Uint8Array): void {
    const { mtd, log } = this;
    if (this.readOnly) throw log.fail("ubi_io_write", "read-only mode", Errno.EROFS);
    const piece = mtd.nand ? mtd.writeSize : data.length;
    for (let done = 0; done < data.length; done += piece) {
      const result = mtd.write(peb * mtd.eraseSize + offset + done, data.subarray(done, done + piece));
      if (result === 0) continue;
      const what = `${data.length} bytes to PEB ${peb}:${offset}, written ${done} bytes`;
      throw log.fail("ubi_io_write", `error ${result} while writing ${what}`, -result);
    }
  }

  /** Erases a block, after testing it if it is a `suspect`. Returns how many erases that took. */
  erase(peb: number, suspect: boolean): number {
    if (this.readOnly) throw this.log.fail("ubi_io_sync_erase", "read-only mode", Errno.EROFS);
    if (!this.mtd.nand) this.#spoilHeaders(peb);
    if (suspect) this.#torture(peb);
    this.#erase(peb);
    return 1 + (suspect ? TORTURE_PATTERNS.length : 0);
  }

  readEcHeader(peb: number): HeaderRead<EcHeader> {
    const bytes = this.#ecBytes;
    const read = judge(this.read(peb, 0, bytes), bytes, ecHeader, EC_MAGIC);
    const fault = read.state === "valid" && this.#ecHeaderFault(read.header);
    if (!fault) return read;
    this.log.error("validate_ec_hdr", fault);
    this.log.error("validate_ec_hdr", "bad EC header");
    this.log.ecHeader(read.header);
    throw this.log.fail("ubi_io_read_ec_hdr", `validation failed for PEB ${peb}`);
  }

  readVidHeader(peb: number): HeaderRead<VidHeader> {
    const health = this.read(peb, this.vidAlignedOffset, this.#vidBytes);
    const shift = this.vidOffset - this.vidAlignedOffset;
    const read = judge(health, this.#vidBytes.subarray(shift, shift + HEADER_SIZE), vidHeader, VID_MAGIC);
    const fault = read.state === "valid" && vidHeaderFault(read.header, this.lebSize);
    if (!fault) return read;
    this.log.error("validate_vid_hdr", fault);
    this.log.error("validate_vid_hdr", "bad VID header");
    this.log.vidHeader(read.header);
    throw this.log.fail("ubi_io_read_vid_hdr", `validation failed for PEB ${peb}`);
  }

  writeEcHeader(peb: number, erases: number): void {
    const { vidOffset, dataOffset, imageSequence } = this;
    const bytes = new Uint8Array(alignUp(HEADER_SIZE, this.subpageSize));
    bytes.set(ecHeader.encode({ magic: EC_MAGIC, version: UBI_VERSION, erases, vidOffset, dataOffset, imageSequence }));
    this.write(peb, 0, bytes);
  }

  writeVidHeader(peb: number, header: Partial<VidHeader>): void {
    const bytes = new Uint8Array(this.#vidBytes.length);
    bytes.set(
      vidHeader.encode({ ...header, magic: VID_MAGIC, version: UBI_VERSION }),
      this.vidOffset - this.vidAlignedOffset,
    );
    this.write(peb, this.vidAlignedOffset, bytes);
  }

  #ecHeaderFault({ version, vidOffset, dataOffset, erases }: EcHeader): string | undefined {
    if (version !== UBI_VERSION) {
      return `node with incompatible UBI version found: this UBI version is ${UBI_VERSION}, image version is ${version}`;
    }
    if (vidOffset === this.vidOffset && dataOffset === this.dataOffset) {
      return erases > MAX_ERASES ? `bad erase counter ${erases}` : undefined;
    }
    const { name, writeSize } = this.mtd;
    const made = `its VID header at ${vidOffset} and its data at ${dataOffset}`;
    const usable = dataOffset === alignUp(vidOffset + HEADER_SIZE, writeSize) && vidOffset >= this.subpageSize;
    this.report(
      ubiHeaderOffset(
        `The UBI image in ${name} has ${made}, but ${this.vidOffset} and ${this.dataOffset} are expected`,
        usable
          ? `Use \`ubi part ${name} ${vidOffset}\`, or make the image with \`ubinize -O ${this.vidOffset}\`.`
          : undefined,
      ),
    );
    return vidOffset === this.vidOffset
      ? `bad data offset ${dataOffset | 0}, expected ${this.dataOffset}`
      : `bad VID header offset ${vidOffset | 0}, expected ${this.vidOffset}`;
  }

  #erase(peb: number): void {
    let result = 0;
    for (let attempt = 0; attempt <= RETRIES; attempt++) {
      result = this.mtd.eraseBlock(peb * this.mtd.eraseSize);
      if (result === 0) return;
    }
    throw this.log.fail("do_sync_erase", `cannot erase PEB ${peb}, error ${result}`, -result);
  }

  /** NOR erases a block from its end, so a cut erase could leave good headers over spoilt data. */
  #spoilHeaders(peb: number): void {
    const zeros = new Uint8Array(4);
    if (this.readEcHeader(peb).state === "valid") this.write(peb, 0, zeros);
    if (this.readVidHeader(peb).state === "valid") this.write(peb, this.vidAlignedOffset, zeros);
  }

  #torture(peb: number): void {
    const block = new Uint8Array(this.mtd.eraseSize);
    const expect = (value: number, fault: string) => {
      const clean = this.read(peb, 0, block) === "clean";
      if (clean && isFilledWith(block, value)) return;
      throw this.log.fail(
        "torture_peb",
        clean ? fault : `read problems on freshly erased PEB ${peb}, must be bad`,
        Errno.EIO,
      );
    };
    this.log.say(`run torture test for PEB ${peb}`);
    for (const pattern of TORTURE_PATTERNS) {
      this.#erase(peb);
      expect(0xff, `erased PEB ${peb}, but a non-0xFF byte found`);
      this.write(peb, 0, block.fill(pattern));
      expect(pattern, `pattern ${pattern.toString(16)} checking failed for PEB ${peb}`);
    }
    this.log.say(`PEB ${peb} passed torture test, do not mark it as bad`);
  }

  /** Stops all writing, and returns the error that led to it. */
  giveUp(error: UbiError): UbiError {
    this.readOnly = true;
    return error;
  }
}

function judge<Header extends { magic: number; crc: number }>(
  health: Health,
  bytes: Uint8Array,
  format: { decode(bytes: Uint8Array): Header; crcOf(bytes: Uint8Array): number },
  magic: number,
): HeaderRead<Header> {
  const header = format.decode(bytes);
  if (header.magic === magic && header.crc === format.crcOf(bytes)) return { state: "valid", health, header };
  return { state: health !== "lost" && isFilledWith(bytes, 0xff) ? "blank" : "damaged", health, header };
}
