import { InputError } from "@dryboot/bytes";
import { Cpu603e, ProcessorRam } from "@dryboot/cpu-603e";
import type { Report } from "@dryboot/register-bus";
import type { Uart16550 } from "@dryboot/uart-16550";
import { ScriptedTerminal } from "@dryboot/ucmd-core";
import type { Board, Machine } from "../../board.ts";
import type { BoardDescription } from "../../description.ts";
import type { Mpc824xParts } from "../mpc824x/index.ts";

/** A board with its processor fitted. */
export interface Hardware {
  readonly description: BoardDescription;
  readonly machine: Machine;
  readonly soc: Mpc824xParts;
  readonly cpu: Cpu603e;
  readonly ram: ProcessorRam;
  readonly coreClock: number;
  /** The one at the terminal. */
  readonly uart: Uart16550;
}

/** HID1's code for each ratio of the core clock to the memory clock. */
const PLL_RATIOS: Readonly<Record<number, number>> = { 1: 3, 2: 4, 2.5: 6, 3: 8, 3.5: 30, 4: 26, 4.5: 7 };
const BUS_CLOCKS_PER_TICK = 4;

export const hasNoProcessor = ({ name }: BoardDescription): InputError =>
  new InputError(
    `board ${name} has no processor model; choose sandpoint8240, sandpoint8245, storcenter or another MPC824x board`,
  );

function consoleOf({ name, firmware }: BoardDescription, { parts }: Machine): Uart16550 {
  const uarts = [...(parts.mpc824x?.chip.duart?.channels ?? []), ...(parts.superIo?.uarts ?? [])];
  const uart = uarts.find((uart) => uart.name === (firmware?.console ?? uart.name));
  if (!uart) throw new InputError(`board ${name} has no ${firmware?.console ?? "UART"} for a console`);
  uart.flowControl = true;
  // A terminal is plugged in.
  uart.setModemInputs({ cts: true, dsr: true, dcd: true });
  return uart;
}

/** Switches a board on, with its processor at the reset vector. */
export async function powerOn(board: Board, report: Report | undefined, translateAfter?: number): Promise<Hardware> {
  const { description } = board;
  const makeRam = (size: number) => {
    if (size > 2 ** 30) throw new InputError(`board ${description.name}: an MPC824x takes up to 1 GiB of RAM`);
    return new ProcessorRam(size);
  };
  const machine = await board.powerOn({ terminal: new ScriptedTerminal(() => {}), report, makeRam });
  const soc = machine.parts.mpc824x;
  if (!(soc?.chip.ram instanceof ProcessorRam)) throw hasNoProcessor(description);
  const { chip } = soc;
  const ram = soc.chip.ram;
  const coreClock = description.mpc824x?.coreClock ?? 2 * chip.memoryClock;
  const cpu = new Cpu603e({
    ram,
    bus: machine.bus,
    clock: machine.clock,
    ramOffset: (address) => chip.ramOffset(address),
    interrupt: chip.epic.interrupt,
    frequency: coreClock,
    timeBaseFrequency: chip.memoryClock / BUS_CLOCKS_PER_TICK,
    pvr: chip.variant.pvr,
    hid1: (PLL_RATIOS[Math.round((2 * coreClock) / chip.memoryClock) / 2] ?? 0) << 27,
    translateAfter,
  });
  chip.onRemap = () => cpu.remap();
  return { description, machine, soc, cpu, ram, coreClock, uart: consoleOf(description, machine) };
}
