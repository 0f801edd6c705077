import { type ByteOrder, concatBytes, fromByteString } from "@dryboot/bytes";
import { deflateRaw } from "pako";
import { encodeDumpHeader } from "./format/dump-header.ts";
import { encodeFtraceCall, type FtraceCall, type WordSize } from "./format/ftrace.ts";
import { layOut, type RamoopsParameters, type ZoneKind } from "./format/layout.ts";
import { decodeHeader, fits, SIGNATURE, ZoneBuffer } from "./format/zone.ts";

export interface WriterOptions {
  /** The default is `little`. */
  readonly byteOrder?: ByteOrder;
  /** The bytes in a pointer. The default is 8. */
  readonly wordSize?: WordSize;
  /** The number of parts that the ftrace zone is split into. The default is 1. */
  readonly cpus?: number;
  /** The default is `deflate`. A function stands for any other compressor. */
  readonly compress?: "deflate" | "none" | ((text: Uint8Array) => Uint8Array);
  /** `LINUX_VERSION_CODE`, which goes into the signature of ftrace zones. The default is that of 6.1. */
  readonly kernelVersion?: number;
}

/** Linux expects a log to shrink to this share of its size, and takes that much more of it. */
const EXPECTED_RATIO = 0.6;

const deflate = (text: Uint8Array) => deflateRaw(text, { windowBits: 11, memLevel: 8 });

/** The newest whole lines that fit. */
function lastLines(log: Uint8Array, room: number): Uint8Array {
  if (log.length <= room) return log;
  return log.subarray(log.indexOf(0x0a, log.length - room - 1) + 1 || log.length - room);
}

/** Linux's side of ramoops. Making one is the driver starting: it empties the console and pmsg zones, and keeps dumps. */
export class RamoopsWriter {
  readonly #zones: Record<ZoneKind, ZoneBuffer[]> = { dmesg: [], console: [], ftrace: [], pmsg: [] };
  readonly #options: WriterOptions;
  readonly #byteOrder: ByteOrder;
  #dumps = 0;

  /** `region` is the reserved memory, which is changed in place. */
  constructor(region: Uint8Array, parameters: RamoopsParameters, options: WriterOptions = {}) {
    if (region.length < parameters.memSize) throw new RangeError("the region is smaller than memSize");
    this.#options = options;
    this.#byteOrder = options.byteOrder ?? "little";
    for (const { kind, offset, size } of layOut(parameters, options.cpus)) {
      const zone = new ZoneBuffer(region.subarray(offset, offset + size), parameters.eccSize);
      const signature = kind === "ftrace" ? SIGNATURE ^ (options.kernelVersion ?? 0x06_0100) : SIGNATURE;
      zone.repairHeader();
      const old = decodeHeader(zone.header, this.#byteOrder);
      const kept =
        (kind === "dmesg" || kind === "ftrace") && old.signature === signature && fits(old, zone.data.length);
      if (!kept) this.#empty(zone, signature);
      this.#zones[kind].push(zone);
    }
  }

  /** Stores the end of the log in the next dmesg zone. `time` is in seconds since 1970. */
  dump(reason: "Panic" | "Oops", log: Uint8Array, time: number): void {
    const zone = this.#zones.dmesg[this.#dumps % this.#zones.dmesg.length];
    if (!zone) return;
    const title = fromByteString(`${reason}#${++this.#dumps} Part1\n`);
    const room = zone.data.length - encodeDumpHeader(time, false).length;
    const textOf = (size: number) => concatBytes([title, lastLines(log, Math.max(0, Math.floor(size) - title.length))]);
    const { compress = "deflate" } = this.#options;
    const pack = compress === "deflate" ? deflate : compress;
    const packed = pack === "none" ? undefined : pack(textOf(room / EXPECTED_RATIO));
    const compressed = packed !== undefined && packed.length <= room;
    const record = concatBytes([encodeDumpHeader(time, compressed), compressed ? packed : textOf(room)]);
    this.#empty(zone, SIGNATURE);
    zone.append(record.subarray(0, zone.data.length), this.#byteOrder);
  }

  console(bytes: Uint8Array): void {
    this.#zones.console[0]?.append(bytes, this.#byteOrder);
  }

  pmsg(bytes: Uint8Array): void {
    this.#zones.pmsg[0]?.append(bytes, this.#byteOrder);
  }

  ftrace(call: FtraceCall): void {
    const zone = this.#zones.ftrace[call.cpu] ?? this.#zones.ftrace[0];
    zone?.append(encodeFtraceCall(call, this.#options.wordSize ?? 8, this.#byteOrder), this.#byteOrder);
  }

  #empty(zone: ZoneBuffer, signature: number): void {
    zone.writeHeader({ signature, byteOrder: this.#byteOrder, start: 0, size: 0 });
  }
}
