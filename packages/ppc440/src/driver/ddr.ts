import type { I2cAdapter } from "@dryboot/i2c-mpc8240";
import { type Bus, RegisterPort, SECOND } from "@dryboot/register-bus";
import { type Dimm, parseSpd, SPD_SIZE, SpdError } from "../format/spd.ts";
import { BANK_UNIT, BANKS, DCR, sdramPorts, sdramRegisters } from "../model/dcr.ts";

/** Each slot has two chip selects. */
const BANKS_PER_SLOT = 2;

/** The DIMM in each slot, in the order of `addresses`. */
export function readDimms(i2c: I2cAdapter, addresses: readonly number[]): (Dimm | undefined)[] {
  return addresses.map((address, slot) => {
    const data = new Uint8Array(SPD_SIZE);
    const failure = i2c.transfer([
      { address, reading: false, data: Uint8Array.of(0) },
      { address, reading: true, data },
    ]);
    return failure ? undefined : parseSpd(data, slot);
  });
}

/** What a board without SPD assumes. The size is a power of two from 8 MiB to 1 GiB. */
export function fixedDimm(size: number): Dimm {
  const ranks = size > 512 << 20 ? 2 : 1;
  const latencies = [{ clocks: 2.5, period: 0 }];
  return {
    ranks,
    rankSize: size / ranks,
    columnBits: 10,
    wide: true,
    ecc: false,
    registered: false,
    refreshInterval: 15_625,
    latencies,
  };
}

/** The SDRAM controller's registers, through its address and data ports. */
function indirect(dcr: Bus): RegisterPort<typeof sdramRegisters> {
  const ports = new RegisterPort(sdramPorts, dcr, DCR.sdram);
  const select = (address: number | bigint) => ports.write("CFGADDR", Number(address) / 4);
  const bus: Pick<Bus, "byteOrder" | "read" | "write"> = {
    byteOrder: "big",
    read(address) {
      select(address);
      return ports.read("CFGDATA");
    },
    write(address, _size, value) {
      select(address);
      ports.write("CFGDATA", value);
    },
  };
  return new RegisterPort(sdramRegisters, bus, 0);
}

/** Programs the controller for the DIMMs, with the timing of the first, and returns how much RAM there is. */
export function startDdr(dcr: Bus, dimms: readonly (Dimm | undefined)[], plbClock: number): number {
  const first = dimms.find((dimm) => dimm);
  if (!first) throw new SpdError("ERROR - No memory installed. Install a DDR-SDRAM DIMM.");
  // Rounded, so that 133.33 MHz counts as 7.5 ns.
  const period = Math.round((100 * SECOND) / plbClock) / 100;
  const latency = first.latencies.find((one) => one.clocks >= 2 && one.clocks <= 3 && one.period <= period);
  if (!latency) throw new SpdError("ERROR: No supported CAS latency with the installed DIMMs.");

  const sdram = indirect(dcr);
  const banks = dimms.flatMap((dimm, slot) =>
    dimm
      ? BANKS.slice(slot * BANKS_PER_SLOT, slot * BANKS_PER_SLOT + dimm.ranks).map((name) => ({ name, ...dimm }))
      : [],
  );
  let total = 0;
  // A bank starts at a multiple of its size, so the largest go first.
  for (const { name, rankSize, columnBits } of banks.sort((a, b) => b.rankSize - a.rankSize)) {
    sdram.set(name, {
      SDBA: total / BANK_UNIT,
      SDSZ: Math.log2(rankSize / BANK_UNIT) + 1,
      SDAM: columnBits - 8,
      SDBE: 1,
    });
    total += rankSize;
  }
  sdram.set("RTR", { RINT: first.refreshInterval / period / 8 });
  sdram.set("TR0", { SDCL: 2 * latency.clocks - 3 });
  sdram.set("CFG0", { DCEN: 1, MCHK: first.ecc ? 2 : 0, RDEN: +first.registered, DMWD: +first.wide });
  return total;
}
