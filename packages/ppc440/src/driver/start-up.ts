import { RegisterPort } from "@dryboot/register-bus";
import type { UartDriver } from "@dryboot/uart-16550";
import { OPB, type Ppc440 } from "../model/chip.ts";
import { type Clocks, clocksOf } from "../model/clocks.ts";
import { cpcRegisters, DCR } from "../model/dcr.ts";
import { PAGE_SIZES, type TlbEntry } from "../model/mmu.ts";
import { fixedDimm, readDimms, startDdr } from "./ddr.ts";
import { IicAdapter } from "./iic-adapter.ts";
import { Interrupts } from "./interrupts.ts";
import { type SerialSetup, startSerial } from "./serial.ts";

/** What a board tells the start-up code. Its bases are virtual addresses, which `tlb` must map. */
export interface BoardSetup {
  /** Without RAM, which is mapped at 0 once its size is known. */
  readonly tlb: readonly TlbEntry[];
  readonly peripheralBase: number;
  /** The internal SRAM, which holds the first stack. */
  readonly sramBase: number;
  readonly serial: SerialSetup;
  readonly i2cHertz?: number;
  /** The addresses of the SPD EEPROMs, in the order of the banks; or else a size that is taken on trust. */
  readonly memory: { readonly spd: readonly number[] } | { readonly size: number };
}

export interface Started {
  readonly clocks: Clocks;
  readonly ramSize: number;
  readonly interrupts: Interrupts;
  readonly serial: UartDriver;
  readonly i2c: IicAdapter;
}

function mapRam({ mmu }: Ppc440, total: number): void {
  let address = 0;
  for (const size of PAGE_SIZES) {
    for (; address + size <= total; address += size) mmu.add({ virtual: address, physical: address, size });
  }
}

/**
 * Takes the chip from reset to working RAM, through its registers. It throws `SpdError` where the board would hang
 * on its DIMMs, `BusError` where a base is not mapped, and `RangeError` for a table that the TLB cannot hold.
 */
export function startUp(chip: Ppc440, board: BoardSetup): Started {
  const { mmu, dcr, clock } = chip;
  const { peripheralBase, memory } = board;
  for (const entry of board.tlb) mmu.add(entry);
  mmu.write(board.sramBase, 4, 0);
  const clocks = clocksOf(chip.systemClock, new RegisterPort(cpcRegisters, dcr, DCR.cpc).get("STRP0"));
  const interrupts = new Interrupts(dcr, chip.uic.interrupt, clock);
  const serial = startSerial(chip, peripheralBase, clocks, interrupts, board.serial);
  const i2c = new IicAdapter(mmu, peripheralBase + OPB.iic0, clock);
  i2c.recover();
  i2c.setSpeed(board.i2cHertz ?? 100e3);
  const ramSize = startDdr(dcr, "spd" in memory ? readDimms(i2c, memory.spd) : [fixedDimm(memory.size)], clocks.plb);
  mapRam(chip, ramSize);
  return { clocks, ramSize, interrupts, serial, i2c };
}
