import { type ByteSource, InputError } from "@dryboot/bytes";
import { layOut, MODULE_DEFAULTS, type RamoopsParameters, type Zone } from "../format/layout.ts";
import { checkHeader, type Region } from "../format/region.ts";
import { capacityOf, SIGNATURE } from "../format/zone.ts";

const MAX_CPUS = 256;
/** Enough zones to judge a layout by. */
const SAMPLE_ZONES = 64;
const NO_OTHER_ZONES = { ...MODULE_DEFAULTS, consoleSize: 0, ftraceSize: 0, pmsgSize: 0 };

function isSigned(dump: ByteSource, zone: Zone, eccSize: number): boolean {
  const header = checkHeader(dump, zone, eccSize);
  return header !== undefined && (header.signature === SIGNATURE) === (zone.kind !== "ftrace");
}

/** The parameters do not say how many processors share the ftrace zone, so this tries each number. */
function regionAt(dump: ByteSource, offset: number, parameters: RamoopsParameters): Region {
  const zonesFor = (cpus: number) =>
    layOut(parameters, cpus).map((zone) => ({ ...zone, offset: offset + zone.offset }));
  const whole = zonesFor(1).find(({ kind }) => kind === "ftrace");
  const isShared = (cpus: number) => {
    const size = 2 * Math.floor((whole?.size ?? 0) / cpus / 2);
    if (!whole || capacityOf(size, parameters.eccSize) < 1) return false;
    // Strong parity can conjure a header out of zeros, so with ECC the first part must end where it should, too.
    for (let cpu = cpus - 1; cpu >= (parameters.eccSize > 0 ? 0 : 1); cpu--) {
      if (!isSigned(dump, { kind: "ftrace", offset: whole.offset + cpu * size, size }, parameters.eccSize))
        return false;
    }
    return true;
  };
  let cpus = MAX_CPUS;
  while (cpus > 1 && !isShared(cpus)) cpus--;
  return { offset, parameters, zones: zonesFor(cpus) };
}

/** The share of a region's zones that have the header that they should. */
export function agreement(dump: ByteSource, { zones, parameters }: Region): number {
  const sample = zones.length > SAMPLE_ZONES ? [...zones.slice(0, SAMPLE_ZONES), ...zones.slice(-8)] : zones;
  return sample.filter((zone) => isSigned(dump, zone, parameters.eccSize)).length / sample.length;
}

/**
 * Lays out what the user gave at the offset that suits it best. What they left out is taken from a region that was
 * found, or else from the module's defaults.
 */
export function placeRegion(
  dump: ByteSource,
  given: Partial<RamoopsParameters>,
  offsets: readonly number[],
  found: readonly Region[],
): Region {
  let best: { region: Region; score: number } | undefined;
  let refusal: unknown;
  for (const offset of new Set(offsets)) {
    const here = found.find((region) => region.offset === offset)?.parameters;
    const [memSize, eccSize] = [here?.memSize ?? dump.size - offset, here?.eccSize ?? 0];
    const defaults = [MODULE_DEFAULTS, NO_OTHER_ZONES].map((sizes) => ({ ...sizes, memSize, eccSize }));
    for (const rest of here ? [here, ...defaults] : defaults) {
      try {
        const region = regionAt(dump, offset, { ...rest, ...given });
        const score = agreement(dump, region);
        if (!best || score > best.score) best = { region, score };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refusal = error;
      }
    }
  }
  if (!best) throw refusal;
  return best.region;
}
