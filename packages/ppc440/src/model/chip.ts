import { viewOf } from "@dryboot/bytes";
import { I2cBus, PinAdapter } from "@dryboot/i2c-mpc8240";
import {
  AddressSpace,
  type Clock,
  Layout,
  Ram,
  type RamState,
  RegisterFile,
  RegisterPort,
  type Report,
  type Stateful,
} from "@dryboot/register-bus";
import { Uart16550 } from "@dryboot/uart-16550";
import { clocksOf } from "./clocks.ts";
import { cpcRegisters, DCR } from "./dcr.ts";
import { IicController } from "./iic.ts";
import { Mmu } from "./mmu.ts";
import { PcixBridge } from "./pcix.ts";
import { SdramController } from "./sdram.ts";
import { UIC_SOURCES, Uic } from "./uic.ts";

/** Where things lie on the 36-bit bus. */
export const PLB = {
  sram: 0x8000_0000,
  peripherals: 0x1_4000_0000,
  pci: 0x2_0000_0000,
  pciMemory: 0x3_0000_0000,
} as const;

/** Offsets among the peripherals. */
export const OPB = { uart0: 0x200, uart1: 0x300, iic0: 0x400 } as const;

export const MAX_RAM = 2 ** 31;
const SRAM_SIZE = 0x2000;

/** Without a bootstrap EEPROM: a 400 MHz core from 33 MHz, and PCI left alone. */
const DEFAULT_STRAPS = [0x8fb3_2401, 0] as const;

export interface Ppc440Options {
  readonly clock: Clock;
  /** What the SDRAM controller's banks reach. The default is `MAX_RAM` of sparse memory. */
  readonly ram?: Ram;
  readonly i2c?: I2cBus;
  /** The address of the EEPROM that the chip reads its straps from as it leaves reset. */
  readonly bootstrap?: number;
  /** In hertz. The default is 33 MHz. */
  readonly systemClock?: number;
  /** The UARTs' external clock, if the board has one. */
  readonly serialClock?: number;
  readonly report?: Report;
}

/** Without DDR and the I2C bus, which the board owns. */
export interface Ppc440State {
  units: Record<string, unknown>;
  sram: RamState;
}

/** A PowerPC 440GP without its core, as it comes out of reset: an empty TLB and no DDR. */
export class Ppc440 implements Stateful<Ppc440State> {
  readonly clock: Clock;
  readonly systemClock: number;
  /** The 36-bit bus. Map the board's flash on it. */
  readonly plb = new AddressSpace({ name: "PLB", addressBits: 36, byteOrder: "big" });
  /** What the core sees. */
  readonly mmu: Mmu;
  /** The device control registers: number n is at address 4n. */
  readonly dcr = new AddressSpace({ name: "DCR", addressBits: 12, byteOrder: "big" });
  readonly cpc: RegisterFile<typeof cpcRegisters>;
  readonly sdram: SdramController;
  readonly uic: Uic;
  readonly iic: IicController;
  readonly uarts: readonly [Uart16550, Uart16550];
  readonly pci: PcixBridge;
  readonly #sram = new Ram({ name: "sram", size: SRAM_SIZE });
  readonly #layout = new Layout(this.plb);
  readonly #ram: Ram;
  readonly #serialClock: number;

  constructor(options: Ppc440Options) {
    const { clock, report, i2c = new I2cBus(clock), systemClock = 33_333_333 } = options;
    this.clock = clock;
    this.systemClock = systemClock;
    this.#ram = options.ram ?? new Ram({ size: MAX_RAM });
    // With no oscillator fitted, the UARTs stand all but still.
    this.#serialClock = options.serialClock ?? 1;
    this.mmu = new Mmu(this.plb, report);
    this.cpc = new RegisterFile(cpcRegisters, { CR0: { afterWrite: () => this.#clockUarts() } }, report);
    this.sdram = new SdramController(() => this.#remap(), report);
    this.uic = new Uic(report);
    this.iic = new IicController(i2c, report);
    this.pci = new PcixBridge(() => this.#remap(), report);
    const uart = (name: string) => new Uart16550({ name, clock, frequency: 1, report });
    this.uarts = [uart("uart0"), uart("uart1")];

    this.dcr.map(DCR.cpc, this.cpc);
    this.dcr.map(DCR.sdram, this.sdram.ports);
    this.dcr.map(DCR.uic, this.uic.file);
    this.plb.map(PLB.sram, this.#sram);
    const units = [
      ["uart0", this.uarts[0], this.uarts[0]],
      ["uart1", this.uarts[1], this.uarts[1]],
      ["iic0", this.iic, this.iic.file],
    ] as const;
    for (const [name, { interrupt }, registers] of units) {
      this.plb.map(PLB.peripherals + OPB[name], registers);
      interrupt.watch((level) => this.uic.drive(UIC_SOURCES[name], level));
    }
    [this.cpc.registers.STRP0.value, this.cpc.registers.STRP1.value] = readStraps(i2c, options.bootstrap);
    this.#clockUarts();
    this.#remap();
  }

  /** Every unit's registers, for an inspector. */
  get files(): RegisterFile[] {
    const units = [this.sdram, this.uic, this.iic, ...this.uarts, this.pci];
    return [this.cpc, ...units.map(({ file }) => file)] as RegisterFile[];
  }

  saveState(): Ppc440State {
    const units = Object.entries(this.#units).map(([name, unit]) => [name, unit.saveState()]);
    return { units: Object.fromEntries(units), sram: this.#sram.saveState() };
  }

  restoreState({ units, sram }: Ppc440State): void {
    for (const [name, unit] of Object.entries(this.#units)) unit.restoreState(units[name]);
    this.#sram.restoreState(sram);
    this.#clockUarts();
  }

  /** The UIC follows what drives it, and the bridge, which remaps, follows the SDRAM controller. */
  get #units(): Record<string, Stateful> {
    const { mmu, cpc, sdram, iic, uic, pci, uarts } = this;
    return { mmu, cpc, sdram: sdram.file, sdramPorts: sdram.ports, iic, uart0: uarts[0], uart1: uarts[1], uic, pci };
  }

  #clockUarts(): void {
    const { U0EC, U1EC, UDIV } = this.cpc.registers.CR0;
    const { plb } = clocksOf(this.systemClock, new RegisterPort(cpcRegisters, this.dcr, DCR.cpc).get("STRP0"));
    for (const [n, uart] of this.uarts.entries()) {
      uart.frequency = (n === 0 ? U0EC : U1EC).value ? this.#serialClock : plb / (UDIV.value + 1);
    }
  }

  #remap(): void {
    const banks = this.sdram.placements(this.#ram);
    this.#layout.set([...banks, ...this.pci.remap(PLB.pci, banks)]);
  }
}

/** The chip reads them over the bus by itself. If nothing answers, it takes its defaults. */
function readStraps(i2c: I2cBus, address: number | undefined): readonly [number, number] {
  if (address === undefined) return DEFAULT_STRAPS;
  const data = new Uint8Array(16);
  const failure = new PinAdapter(i2c).transfer([
    { address, reading: false, data: Uint8Array.of(0) },
    { address, reading: true, data },
  ]);
  return failure ? DEFAULT_STRAPS : [viewOf(data).getUint32(0), viewOf(data).getUint32(4)];
}
