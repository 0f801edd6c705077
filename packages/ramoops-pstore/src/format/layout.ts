import { alignDown, formatSize, hex, InputError } from "@dryboot/bytes";
import { capacityOf, MAX_ECC_SIZE, MAX_ZONE_SIZE } from "./zone.ts";

/** The six numbers that lay out a ramoops region. All are in bytes. */
export interface RamoopsParameters {
  readonly memSize: number;
  readonly recordSize: number;
  readonly consoleSize: number;
  readonly ftraceSize: number;
  readonly pmsgSize: number;
  /** The parity for each 128 bytes. Only on a command line does 1 stand for 16. */
  readonly eccSize: number;
}

export type ZoneKind = "dmesg" | "console" | "ftrace" | "pmsg";

export interface Zone {
  readonly kind: ZoneKind;
  readonly offset: number;
  readonly size: number;
}

export const PAGE_SIZE = 4096;
export const MAX_REGION_SIZE = 256 << 20;
export const MAX_ZONES = 1 << 16;

/** What the ramoops module uses when it is told only `mem_size`. */
export const MODULE_DEFAULTS = { recordSize: 4096, consoleSize: 4096, ftraceSize: 4096, pmsgSize: 4096, eccSize: 0 };

/** The greatest power of two that is no more than `size`, or 0. */
export const powerOfTwoIn = (size: number): number => (size < 1 ? 0 : 2 ** Math.floor(Math.log2(size)));

/**
 * The zones that Linux makes, in the order of their offsets. `cpus` is the number of parts that the ftrace zone is
 * split into. Parameters that Linux would refuse are an `InputError`.
 */
export function layOut(parameters: RamoopsParameters, cpus = 1): Zone[] {
  const { memSize, recordSize, consoleSize, ftraceSize, pmsgSize, eccSize } = parameters;
  const [record = 0, log = 0, ftrace = 0, pmsg = 0] = [recordSize, consoleSize, ftraceSize, pmsgSize].map(powerOfTwoIn);
  const refuse = (why: string) => new InputError(`${formatParameters(parameters)}: ${why}`);
  const dumpRoom = memSize - log - ftrace - pmsg;
  const dumps = record > 0 ? Math.floor(dumpRoom / record) : 0;
  if (dumpRoom < 0 || (record > 0 && dumpRoom > 0 && dumps === 0)) throw refuse("the zones need more than mem_size");
  if (eccSize > MAX_ECC_SIZE) throw refuse(`ecc can be at most ${MAX_ECC_SIZE}`);
  if (memSize > MAX_REGION_SIZE) throw refuse(`the limit for mem_size is ${formatSize(MAX_REGION_SIZE)}`);
  if (dumps > MAX_ZONES) throw refuse(`the limit is ${MAX_ZONES} zones`);

  const zones: Zone[] = [];
  let offset = 0;
  const share = (kind: ZoneKind, room: number, count: number) => {
    // What is left over is not wasted: each dump zone grows by its share, so it need not be a power of two.
    const size = alignDown(room / count, 2);
    for (let i = 0; room > 0 && i < count; i++, offset += size) {
      if (capacityOf(size, eccSize) < 1) throw refuse(`a ${kind} zone of ${size} bytes has no room for data`);
      if (size > MAX_ZONE_SIZE) throw refuse(`the limit for a zone is ${formatSize(MAX_ZONE_SIZE)}`);
      zones.push({ kind, offset, size });
    }
  };
  share("dmesg", dumpRoom, dumps);
  share("console", log, 1);
  share("ftrace", ftrace, cpus);
  share("pmsg", pmsg, 1);
  if (zones.length === 0) throw refuse("there is no zone");
  return zones;
}

/** In the words of the module's parameters. */
export function formatParameters(parameters: RamoopsParameters): string {
  const sizes = (["mem", "record", "console", "ftrace", "pmsg"] as const).map((name) => {
    const size = parameters[`${name}Size`];
    return `${name}_size=${size === 0 ? 0 : `0x${hex(size)}`}`;
  });
  return `${sizes.join(" ")} ecc=${parameters.eccSize}`;
}
