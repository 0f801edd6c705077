import { equalBytes } from "@dryboot/bytes";
import type { Clock } from "@dryboot/register-bus";
import { type ChipGeometry, decodeId, isSmallPage } from "../../format/nand-id.ts";
import { ONFI_ID_ADDRESS, Opcode } from "../../format/nand-protocol.ts";
import { decodeParameterPage, ONFI_SIGNATURE, PARAMETER_PAGE_COPIES, PARAMETER_PAGE_SIZE } from "../../format/onfi.ts";
import { type NandPins, NandPort } from "./port.ts";

/** What the first step of a scan finds. */
export interface IdentifiedNand {
  readonly id: Uint8Array;
  readonly geometry: ChipGeometry;
  /** Whether the geometry came from a parameter page. */
  readonly onfi: boolean;
  /** The chips that answered alike, from the first on. */
  readonly chips: readonly NandPins[];
  readonly clock: Clock;
}

function readId(port: NandPort, address: number, length: number): Uint8Array {
  port.command(Opcode.readId);
  port.address(address, 1);
  return port.readNarrow(length);
}

function resetAndReadId(port: NandPort): Uint8Array {
  return port.selected(() => {
    port.reset();
    return readId(port, 0, 8);
  });
}

function readParameters(port: NandPort): ChipGeometry | undefined {
  if (!equalBytes(readId(port, ONFI_ID_ADDRESS, 4), ONFI_SIGNATURE)) return undefined;
  port.command(Opcode.readParameters);
  port.address(0, 1);
  port.wait();
  for (let copy = 0; copy < PARAMETER_PAGE_COPIES; copy++) {
    const geometry = decodeParameterPage(port.readNarrow(PARAMETER_PAGE_SIZE));
    if (geometry) return geometry;
  }
  return undefined;
}

/**
 * The first step of a scan: resets the chips and asks what they are. A board may then choose its ECC and bad-block
 * table to suit, before `new NandDevice` finishes the scan. Returns nothing if the first chip is not recognised.
 */
export function identifyNand(chips: readonly NandPins[], clock: Clock): IdentifiedNand | undefined {
  const [first, ...others] = chips.map((pins) => new NandPort(pins, clock));
  if (!first) return undefined;
  const id = resetAndReadId(first);
  const coded = decodeId(id);
  // A small-page device code says everything, so U-Boot asks no further.
  const parameters = coded && isSmallPage(coded) ? undefined : first.selected(() => readParameters(first));
  const geometry = parameters ?? coded;
  if (!geometry) return undefined;
  const stranger = others.findIndex((port) => !equalBytes(resetAndReadId(port).subarray(0, 2), id.subarray(0, 2)));
  return {
    id,
    geometry,
    onfi: parameters !== undefined,
    chips: stranger < 0 ? chips : chips.slice(0, stranger + 1),
    clock,
  };
}
