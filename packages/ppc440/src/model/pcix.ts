import { hex } from "@dryboot/bytes";
import {
  type AccessSize,
  AddressSpace,
  type Device,
  Layout,
  type Placement,
  RegisterFile,
  type Report,
  type Stateful,
} from "@dryboot/register-bus";
import { pciAbort } from "../findings.ts";
import type { PciCard } from "./pci-card.ts";
import { configurationPorts, PCI_IO_SIZE, PCIX, pcixRegisters } from "./pci-registers.ts";

export interface PcixState {
  registers: Record<string, number>;
  ports: Record<string, number>;
  cards: ReturnType<PciCard["saveState"]>[];
}

const DATA_PORT = 4;

const unclaimed = (size: AccessSize) => 0xffff_ffff >>> (32 - 8 * size);
const sizeOf = ({ MASK, ENABLE }: Record<"MASK" | "ENABLE", { value: number }>) =>
  ENABLE.value * (2 ** 32 - MASK.value * 0x1000);

/** The PCI-X bridge and the bus behind it. */
export class PcixBridge implements Stateful<PcixState> {
  readonly file: RegisterFile<typeof pcixRegisters>;
  /** The bus as a card that masters it sees it. */
  readonly memory = new AddressSpace({ name: "PCI memory", addressBits: 32, byteOrder: "little" });
  readonly io = new AddressSpace({ name: "PCI I/O", addressBits: 32, byteOrder: "little" });
  readonly #ports = new RegisterFile(configurationPorts);
  readonly #layouts = { memory: new Layout(this.memory), io: new Layout(this.io) };
  readonly #cards = new Map<number, PciCard>();
  readonly #changed: () => void;
  readonly #report: Report | undefined;

  readonly #configuration: Device = {
    name: "pcix",
    size: configurationPorts.size,
    byteOrder: "little",
    read: (offset, size) =>
      offset < DATA_PORT
        ? this.#ports.read(offset, size)
        : (this.#selected()?.readConfiguration(this.#register(offset), size) ?? unclaimed(size)),
    write: (offset, size, value) => {
      if (offset < DATA_PORT) return this.#ports.write(offset, size, value);
      this.#selected()?.writeConfiguration(this.#register(offset), size, value);
      this.#changed();
    },
    describe: (offset, size, value) => this.#ports.describe(offset, size, value) ?? "CFGDATA",
  };

  /** `changed` hears of every write that may move a window. */
  constructor(changed: () => void, report?: Report) {
    const hooks = Object.keys(pcixRegisters.registers).map((name) => [name, { afterWrite: changed }]);
    this.file = new RegisterFile(pcixRegisters, Object.fromEntries(hooks), report);
    this.#changed = changed;
    this.#report = report;
  }

  /** IDSEL reaches slots 1 to 15. */
  plug(slot: number, card: PciCard): void {
    if (slot < 1 || slot > 15) throw new RangeError(`no IDSEL line selects PCI slot ${slot}; use 1 to 15`);
    if (this.#cards.has(slot)) throw new RangeError(`PCI slot ${slot} is taken`);
    this.#cards.set(slot, card);
  }

  /** Places the cards and the inbound window over `banks` on PCI, and returns the bridge's share of the local bus. */
  remap(base: number, banks: readonly Placement[]): Placement[] {
    const { registers } = this.file;
    const onCards = (space: "io" | "memory") => [...this.#cards.values()].flatMap((card) => card.placements(space));
    this.#layouts.io.set(onCards("io"));
    this.#layouts.memory.set([...onCards("memory"), ...this.#inbound(banks)]);
    const memory = this.#outbound("pci-memory", this.memory);
    return [
      { base: base + PCIX.configuration, device: this.#configuration },
      { base: base + PCIX.registers, device: this.file },
      { base: base + PCIX.io, device: this.#outbound("pci-io", this.io), size: PCI_IO_SIZE },
      ...([0, 1] as const).map((n) => ({
        base: registers[`POM${n}LAH`].value * 2 ** 32 + registers[`POM${n}LAL`].value,
        device: memory,
        offset: registers[`POM${n}PCIAH`].value * 2 ** 32 + registers[`POM${n}PCIAL`].value,
        size: sizeOf(registers[`POM${n}SA`]),
      })),
    ];
  }

  saveState(): PcixState {
    const cards = [...this.#cards.values()].map((card) => card.saveState());
    return { registers: this.file.saveState(), ports: this.#ports.saveState(), cards };
  }

  restoreState({ registers, ports, cards }: PcixState): void {
    this.file.restoreState(registers);
    this.#ports.restoreState(ports);
    for (const [n, state] of cards.entries()) [...this.#cards.values()][n]?.restoreState(state);
    this.#changed();
  }

  #inbound(banks: readonly Placement[]): Placement[] {
    const { CMD, BAR0, PIM0SA, PIM0LAL, PIM0LAH } = this.file.registers;
    const start = PIM0LAH.value * 2 ** 32 + PIM0LAL.value;
    const end = start + CMD.MEMORY.value * sizeOf(PIM0SA);
    return banks.map(({ base, device, size = 0 }) => {
      const from = Math.max(base, start);
      return {
        base: BAR0.value - (BAR0.value % 16) + from - start,
        device,
        offset: from,
        size: Math.min(base + size, end) - from,
      };
    });
  }

  #register(offset: number): number {
    return 4 * this.#ports.registers.CFGADR.REGISTER.value + offset - DATA_PORT;
  }

  #selected(): PciCard | undefined {
    const { BUS, DEVICE, FUNCTION } = this.#ports.registers.CFGADR;
    const { CMD, STATUS } = this.file.registers;
    const card = CMD.MASTER.value && !BUS.value && !FUNCTION.value ? this.#cards.get(DEVICE.value) : undefined;
    if (!card) STATUS.MASTER_ABORT.value = 1;
    return card;
  }

  /** A PCI space as the core sees it. A cycle that nothing claims is no exception. */
  #outbound(name: string, space: AddressSpace): Device {
    const { CMD, STATUS } = this.file.registers;
    const claimed = (address: number, length: number) => {
      const reach = CMD.MASTER.value ? space.reach(address, length) : 0;
      if (reach === length) return reach;
      STATUS.MASTER_ABORT.value = 1;
      this.#report?.(pciAbort(`No card answers at 0x${hex(address + reach)} in ${space.name}`));
      return reach;
    };
    return {
      name,
      size: 2 ** 32,
      byteOrder: "little",
      read: (offset, size) => (claimed(offset, size) === size ? space.read(offset, size) : unclaimed(size)),
      write: (offset, size, value) => void (claimed(offset, size) === size && space.write(offset, size, value)),
      readInto: (offset, target) =>
        space.readInto(offset, target.fill(0xff).subarray(0, claimed(offset, target.length))),
      writeBytes: (offset, bytes, load) =>
        space.writeBytes(offset, bytes.subarray(0, claimed(offset, bytes.length)), load),
      spans: (offset, length) => space.spans(offset, length),
    };
  }
}
