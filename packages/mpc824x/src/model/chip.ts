import { alignDown, hex } from "@dryboot/bytes";
import { DmaChannel, type DmaChannelState } from "@dryboot/dma-mpc8240";
import { Epic, type EpicState } from "@dryboot/epic";
import { I2cBus, I2cController, type I2cControllerState } from "@dryboot/i2c-mpc8240";
import {
  AddressSpace,
  type Clock,
  type Device,
  Layout,
  Line,
  type Placement,
  type Ram,
  RegisterFile,
  type Report,
  type Stateful,
} from "@dryboot/register-bus";
import { Duart, type UartState } from "@dryboot/uart-16550";
import { masterAbort } from "../findings.ts";
import { ALIAS_SIZE, EUMB, floating, MAP_B, MEGABYTE, ramPlacements, windowSize } from "./address-map.ts";
import { Block } from "./block.ts";
import { Configuration, type ConfigurationState } from "./configuration.ts";
import { PciBus } from "./pci-bus.ts";
import { inbound, type MasterHooks, outbound, PciMaster } from "./pci-master.ts";
import { translationRegisters } from "./registers.ts";
import { type Variant, type VariantName, variants } from "./variants.ts";

export interface Mpc824xOptions {
  readonly variant: VariantName;
  readonly clock: Clock;
  /** A whole number of megabytes. */
  readonly ram: Ram;
  /** The core's address space. What is already mapped there, such as flash, stays. */
  readonly bus?: AddressSpace;
  readonly pci?: PciBus;
  /** Straps the chip as an agent with this PCI device number. Without it the chip is the host. */
  readonly agent?: number;
  readonly i2c?: I2cBus;
  /** In hertz. The defaults are 100 MHz and a third of that. */
  readonly memoryClock?: number;
  readonly pciClock?: number;
  /** The PLL_CFG pins, which firmware reads to learn the clocks. */
  readonly pllConfig?: number;
  readonly report?: Report;
}

/** Without RAM and the I2C bus, which the board owns. */
export interface Mpc824xState {
  configuration: ConfigurationState;
  translation: Record<string, number>;
  dma: DmaChannelState[];
  i2c: I2cControllerState;
  duart: UartState[];
  epic: EpicState;
}

const CLASS = { host: 0x06_0000, agent: 0x0e_0001 };
const PCSR_SIZE = 0x1000;
const PCI_IO_SIZE = 0xc0_0000;

/** An MPC8240, MPC8241 or MPC8245 without its core, as it comes out of reset. */
export class Mpc824x implements Stateful<Mpc824xState> {
  readonly variant: Variant;
  readonly memoryClock: number;
  /** What the core sees. */
  readonly bus: AddressSpace;
  readonly pci: PciBus;
  readonly configuration: Configuration;
  readonly translation: RegisterFile<typeof translationRegisters>;
  readonly dma: readonly [DmaChannel, DmaChannel];
  readonly i2c: I2cController;
  readonly duart: Duart | undefined;
  /** `epic.interrupt` is the core's interrupt input. */
  readonly epic: Epic;
  /** The INTA pin, high while it is asserted. */
  readonly pciInterrupt = new Line();
  /** Hears that RAM may have moved, or been replaced. */
  onRemap: (() => void) | undefined;
  readonly #agent: boolean;
  /** What DMA and PCI masters see: RAM alone. */
  readonly #memory = new AddressSpace({ name: "local memory", addressBits: 32, byteOrder: "big" });
  readonly #layouts: Record<"core" | "memory" | "pci", Layout>;
  readonly #windows: Record<"eumb" | "pcsr" | "pciMemory" | "pciIo" | "inbound", Device>;
  #ram: Ram;
  #banks: Placement[] = [];
  #mastering = false;

  constructor(options: Mpc824xOptions) {
    const { clock, report, memoryClock: frequency = 100e6, pciClock = frequency / 3 } = options;
    this.variant = variants[options.variant];
    this.memoryClock = frequency;
    this.bus = options.bus ?? new AddressSpace({ addressBits: 32, byteOrder: "big" });
    this.pci = options.pci ?? new PciBus();
    this.#agent = options.agent !== undefined;
    this.#ram = options.ram;
    this.#layouts = { core: new Layout(this.bus), memory: new Layout(this.#memory), pci: new Layout(this.pci.memory) };

    const modern = this.variant.generation === 2;
    const moves = { afterWrite: () => this.#remap() };
    const pciMemory = new PciMaster(this.pci.memory, this.#masterHooks());
    this.configuration = new Configuration(this.pci, moves.afterWrite, report);
    this.translation = new RegisterFile(translationRegisters, { OMBAR: moves, OTWR: moves, ITWR: moves }, report);
    this.epic = new Epic({ clock, frequency, uarts: modern, report });
    this.i2c = new I2cController({ bus: options.i2c ?? new I2cBus(clock), frequency, report });
    this.duart = modern ? new Duart({ clock, frequency, report }) : undefined;
    const channel = (n: number) =>
      new DmaChannel({
        name: `dma${n}`,
        clock,
        local: this.#memory,
        frequency,
        pci: pciMemory,
        pciFrequency: pciClock,
        pacer: this.epic.timers[2 + n],
        highAddresses: modern,
        report,
      });
    this.dma = [channel(0), channel(1)];
    this.#windows = {
      ...this.#utilities(report),
      pciMemory: outbound("pci-memory", pciMemory, ({ access, address }) =>
        report?.(masterAbort(`No PCI device answers a ${access} at 0x${hex(address)}`)),
      ),
      pciIo: outbound("pci-io", new PciMaster(this.pci.io, this.#masterHooks())),
      inbound: inbound("mpc824x-ram", this.#memory, () => this.#mastering),
    };
    this.#connectInterrupts();
    this.#strap(options);
    this.#remap();
  }

  get ram(): Ram {
    return this.#ram;
  }

  /** Fits other RAM, such as one whose bytes a core reaches directly. */
  set ram(ram: Ram) {
    this.#ram = ram;
    this.#remap();
  }

  /** Every unit's registers, for an inspector. */
  get files(): RegisterFile[] {
    this.epic.updateCounts();
    const units = [...this.dma, this.i2c, ...(this.duart?.channels ?? []), this.epic];
    const { header, bridge } = this.configuration;
    return [header, bridge, this.translation, ...units.map(({ file }) => file)] as RegisterFile[];
  }

  /** Where in `ram` an address of the core lies, if it does. */
  ramOffset(address: number): number | undefined {
    const inBank = this.#banks.some(({ base, size = 0 }) => address >= base && address < base + size);
    return inBank ? address % this.#ram.size : undefined;
  }

  saveState(): Mpc824xState {
    return {
      configuration: this.configuration.saveState(),
      translation: this.translation.saveState(),
      dma: this.dma.map((channel) => channel.saveState()),
      i2c: this.i2c.saveState(),
      duart: this.duart?.saveState() ?? [],
      epic: this.epic.saveState(),
    };
  }

  restoreState(state: Mpc824xState): void {
    this.configuration.restoreState(state.configuration);
    this.translation.restoreState(state.translation);
    this.#remap();
    // Periodic DMA schedules itself from EPIC's timers. EPIC's inputs from these units are levels, so it can go first.
    this.epic.restoreState(state.epic);
    for (const [n, channel] of state.dma.entries()) this.dma[n]?.restoreState(channel);
    this.i2c.restoreState(state.i2c);
    this.duart?.restoreState(state.duart);
  }

  #masterHooks(): MasterHooks {
    const header = () => this.configuration.header.registers;
    return {
      enabled: () => header().PCICR.MASTER.value === 1,
      aborted: () => {
        header().PCISR.MASTER_ABORT.value = 1;
      },
      alone: (access) => {
        const before = this.#mastering;
        this.#mastering = true;
        try {
          return access();
        } finally {
          this.#mastering = before;
        }
      },
    };
  }

  #utilities(report: Report | undefined): { eumb: Device; pcsr: Device } {
    const shared: [number, Device][] = [
      [EUMB.dma0, this.dma[0].file],
      [EUMB.dma1, this.dma[1].file],
      [EUMB.atu, this.translation],
    ];
    const local: [number, Device][] = [...shared, [EUMB.i2c, this.i2c.file], [EUMB.epic, this.epic.file]];
    if (this.duart) local.push([EUMB.duart, this.duart]);
    const remote = shared.map(([offset, unit]) => [offset % PCSR_SIZE, unit] as const);
    return { eumb: new Block("eumb", MEGABYTE, local, report), pcsr: new Block("pcsr", PCSR_SIZE, remote, report) };
  }

  #connectInterrupts(): void {
    this.i2c.interrupt.connect(this.epic.input("i2c"));
    for (const n of [0, 1] as const) {
      this.dma[n].interrupt.connect(this.epic.input(`dma${n}`));
      this.dma[n].pciInterrupt.watch(() => this.pciInterrupt.set(this.dma.some((dma) => dma.pciInterrupt.level)));
      this.duart?.channels[n].interrupt.connect(this.epic.input(n === 0 ? "uart1" : "uart2"));
    }
  }

  #strap({ agent, pllConfig = 0 }: Mpc824xOptions): void {
    const { DEVICE, REVID, PCICR } = this.configuration.header.registers;
    DEVICE.value = this.variant.deviceId;
    REVID.REVISION.value = this.variant.revision;
    REVID.CLASS.value = this.#agent ? CLASS.agent : CLASS.host;
    PCICR.MASTER.value = +!this.#agent;
    if (this.variant.generation === 2) this.configuration.bridge.registers.PCR.PLL_CFG.value = pllConfig;
    if (agent !== undefined) this.pci.attach(agent, this.configuration);
  }

  #remap(): void {
    this.#banks = ramPlacements(this.configuration.bridge.registers, this.#ram);
    this.#layouts.memory.set(this.#banks);
    this.#layouts.core.set([...this.#banks, ...this.#corePlacements()]);
    this.#layouts.pci.set(this.#pciPlacements());
    this.onRemap?.();
  }

  #corePlacements(): Placement[] {
    const { addressPort, dataPort, bridge } = this.configuration;
    const { EUMBBAR, AMBOR } = bridge.registers;
    const { OMBAR, OTWR } = this.translation.registers;
    const { eumb, pciMemory, pciIo } = this.#windows;
    // The block answers only within PCI memory space, so the reset value of zero hides it.
    const placed = EUMBBAR.value >= MAP_B.pciMemory && EUMBBAR.value < MAP_B.pciIo;
    const translated = windowSize(OTWR.SIZE.value);
    const aligned = (address: number) => alignDown(address, translated || 1);
    return [
      { base: EUMBBAR.value, device: eumb, size: placed ? eumb.size : 0 },
      { base: aligned(OMBAR.value), device: pciMemory, offset: aligned(OTWR.value), size: translated },
      { base: MAP_B.isaMemory, device: pciMemory, size: AMBOR.CPU_FD_ALIAS.value * ALIAS_SIZE },
      { base: MAP_B.pciMemory, device: pciMemory, offset: MAP_B.pciMemory, size: MAP_B.pciIo - MAP_B.pciMemory },
      { base: MAP_B.pciIo, device: pciIo, size: PCI_IO_SIZE },
      { base: MAP_B.configAddress, device: addressPort },
      { base: MAP_B.configData, device: dataPort },
      { base: MAP_B.interruptAcknowledge, device: floating },
    ];
  }

  #pciPlacements(): Placement[] {
    const { PCICR, LMBAR, PCSRBAR } = this.configuration.header.registers;
    const { ITWR } = this.translation.registers;
    const { pcsr, inbound: device } = this.#windows;
    const size = this.#agent ? windowSize(ITWR.SIZE.value) : 0;
    // LMBAR shows the window's size to a host that writes all ones to it.
    LMBAR.BASE.value = size ? alignDown(LMBAR.value, size) / PCSR_SIZE : 0;
    if (!PCICR.MEMORY.value) return [];
    const registers = { base: PCSRBAR.value, device: pcsr, size: PCSRBAR.value ? pcsr.size : 0 };
    if (this.#agent) {
      return [
        registers,
        { base: LMBAR.BASE.value * PCSR_SIZE, device, offset: alignDown(ITWR.value, size || 1), size },
      ];
    }
    const alias = this.configuration.bridge.registers.AMBOR.PCI_FD_ALIAS.value * ALIAS_SIZE;
    const ram = this.#banks.map(({ base, size }) => ({ base, device, offset: base, size }));
    return [registers, ...ram, { base: MAP_B.isaMemory, device, size: alias }];
  }
}
