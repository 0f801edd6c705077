import { FlatTree } from "@dryboot/boot-image";
import { hex, InputError } from "@dryboot/bytes";
import {
  layOut,
  type RamoopsSettings,
  RamoopsWriter,
  settingsFromCommandLine,
  settingsFromTree,
} from "@dryboot/ramoops-pstore";
import { type Bus, SECOND } from "@dryboot/register-bus";
import type { Handoff } from "@dryboot/ucmd-core";
import type { Wiring } from "../../wiring.ts";
import { crashLogLost } from "./findings.ts";

function read(bus: Bus, address: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  bus.readInto(address, bytes);
  return bytes;
}

/** Linux looks at its command line before its tree, and keeps the first region that it is given. */
function regionOf({ bus }: Wiring, { bootargs, fdt }: Handoff): Required<RamoopsSettings> {
  const settings =
    settingsFromCommandLine(bootargs) ?? (fdt && settingsFromTree(new FlatTree(read(bus, fdt.address, fdt.size))));
  if (!settings) throw new InputError("neither its command line nor its device tree names a ramoops region");
  const { address, memSize } = settings;
  if (address === undefined) throw new InputError("its ramoops region has no fixed address");
  layOut(settings);
  if (bus.reach(address, memSize) < memSize) {
    throw new InputError(`its ramoops region, 0x${hex(memSize)} bytes at 0x${hex(address)}, is not in RAM`);
  }
  return { ...settings, address };
}

/** The kernel is not run, so its log has only the lines that the hand-off and the message decide. */
export function panic(wiring: Wiring, handoff: Handoff, message: string): boolean {
  const { bus, clock, info, report } = wiring;
  let settings: Required<RamoopsSettings>;
  try {
    settings = regionOf(wiring, handoff);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report(crashLogLost(`The kernel's panic left no log: ${error.message}`));
    return false;
  }
  const region = read(bus, settings.address, settings.memSize);
  const writer = new RamoopsWriter(region, settings, {
    byteOrder: bus.byteOrder,
    wordSize: info.wordBits === 64 ? 8 : 4,
    compress: /(^|\s)pstore\.compress=none(\s|$)/.test(handoff.bootargs) ? "none" : "deflate",
  });
  const lines = [
    [5, `Kernel command line: ${handoff.bootargs}`],
    ...`Kernel panic - not syncing: ${message}`.split("\n").map((text) => [0, text] as const),
  ] as const;
  const log = (withLevels: boolean) =>
    new TextEncoder().encode(
      lines.map(([level, text]) => `${withLevels ? `<${level}>` : ""}[    0.000000] ${text}\n`).join(""),
    );
  writer.console(log(false));
  writer.dump("Panic", log(true), clock.now / SECOND);
  bus.writeBytes(settings.address, region);
  return true;
}
