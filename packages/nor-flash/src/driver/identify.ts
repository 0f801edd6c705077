import { readCString, readUint } from "@dryboot/bytes";
import { AMD, AMD_ADDRESS } from "../model/parallel/amd.ts";
import { INTEL } from "../model/parallel/intel.ts";
import type { EraseRegion, ParallelNorPart } from "../model/parallel/parts.ts";
import { AMD_TOP_BOOT, COMMAND_SET_IDS, EXTENSION, INTEL_LEGACY_LOCKS, QUERY } from "../model/parallel/query-table.ts";
import { FlashPort, type FlashWindow } from "./flash-port.ts";

/** What a driver learns of a chip. */
export interface FlashIdentity {
  /** The part's name, if the chip has no query table and was known by its ID. */
  readonly legacyName?: string;
  readonly commandSet: "amd" | "intel";
  readonly manufacturer: number;
  readonly device: readonly number[];
  readonly regions: readonly EraseRegion[];
  /** 1 if there is no buffer. */
  readonly bufferSize: number;
  readonly locks?: "each" | "cleared-together";
  /** In milliseconds. */
  readonly timeouts: { readonly word: number; readonly buffer: number; readonly erase: number };
}

const EXTENDED_ID = 0x7e;

/** Either command set ignores the other's reset. */
const reset = (port: FlashPort) => port.write(0, AMD.reset, INTEL.readArray);

function readIds(port: FlashPort): Pick<FlashIdentity, "manufacturer" | "device"> {
  reset(port);
  // An Intel chip takes the last cycle as its own identifier command.
  port.unlocked(AMD.autoselect);
  const addresses = (port.readWord(1) & 0xff) === EXTENDED_ID ? [1, 14, 15] : [1];
  return { manufacturer: port.readWord(0) & 0xff, device: addresses.map((address) => port.readWord(address)) };
}

function byQuery(port: FlashPort): FlashIdentity | undefined {
  port.write(AMD_ADDRESS.query * port.stride, AMD.query);
  const table = Uint8Array.from({ length: 0x80 }, (_, address) => port.readWord(address));
  const get = (offset: number, size = 1) => readUint(table, offset, size, "little");
  if (readCString(table, QUERY.signature, 3) !== "QRY") return undefined;
  const amd = get(QUERY.commandSet, 2) === COMMAND_SET_IDS.amd;
  const extension = get(QUERY.extensionAddress, 2);
  const regions = Array.from({ length: get(QUERY.regionCount) }, (_, i) => ({
    count: get(QUERY.regions + 4 * i, 2) + 1,
    size: get(QUERY.regions + 4 * i + 2, 2) * 256,
  }));
  const longest = (i: number) => 2 ** (get(QUERY.typicalTimes + i) + get(QUERY.longestTimes + i));
  const locks = get(extension + EXTENSION.intelFeatures) & INTEL_LEGACY_LOCKS ? "cleared-together" : "each";
  return {
    commandSet: amd ? "amd" : "intel",
    ...readIds(port),
    regions: amd && get(extension + EXTENSION.amdBootEnd) === AMD_TOP_BOOT ? regions.reverse() : regions,
    bufferSize: 2 ** get(QUERY.bufferSize, 2),
    locks: !amd && get(extension + EXTENSION.intelBlockStatus) ? locks : undefined,
    timeouts: { word: Math.ceil(longest(0) / 1000), buffer: Math.ceil(longest(1) / 1000), erase: longest(2) },
  };
}

function byId(port: FlashPort, parts: readonly ParallelNorPart[]): FlashIdentity | undefined {
  const ids = readIds(port);
  const mask = 256 ** port.wordSize - 1;
  const part = parts.find(
    ({ legacy, manufacturer, device: [id = 0] }) =>
      legacy && manufacturer === ids.manufacturer && (id & mask) === ids.device[0],
  );
  if (!part) return undefined;
  const { name, commandSet, regions } = part;
  const timeouts = { word: 100, buffer: 1000, erase: 30000 };
  return { legacyName: name.toUpperCase(), commandSet, ...ids, regions, bufferSize: 1, timeouts };
}

/** Asks a chip what it is: by its query table, or else by its ID among `parts`. It is left reading its array. */
export function identify(
  window: FlashWindow,
  parts: readonly ParallelNorPart[],
): { port: FlashPort; identity: FlashIdentity } | undefined {
  for (const ask of [byQuery, byId]) {
    for (const stride of window.width === 8 ? ([2, 1] as const) : ([2] as const)) {
      const port = new FlashPort(window, stride);
      reset(port);
      const identity = ask(port, parts);
      reset(port);
      if (identity) return { port, identity };
    }
  }
  return undefined;
}
