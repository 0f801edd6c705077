import { encodeCells } from "@dryboot/boot-image";
import { alignDown, concatBytes, formatSize, fromByteString, hex, InputError } from "@dryboot/bytes";
import { Msr, type Segment } from "@dryboot/cpu-603e";
import { configureUart } from "@dryboot/uart-16550";
import type { Hardware } from "./hardware.ts";
import type { FirmwareImage } from "./image.ts";

export interface HandOverOptions {
  /** The kernel's command line, as a byte string. */
  readonly bootargs?: string;
  readonly initrd?: Uint8Array;
}

/** From the top of RAM down. The stack grows down from the board information. */
const Below = { RETURN: 0x10, BOOTARGS: 0x1000, BOARD_INFO: 0x1100, STACK: 0x1110, INITRD: 0x10_0000 };
const MAX_BOOTARGS = Below.BOOTARGS - Below.RETURN - 1;
const BRANCH_TO_ITSELF = 0x48000000;
const ISA_PORTS = 0xfe00_0000;

/** Where a program goes if it returns from its entry point. */
export const returnAddress = ({ ram }: Hardware): number => ram.size - Below.RETURN;

/** U-Boot's `bd_t`. */
function boardInformation({ description, machine, ram, soc, coreClock }: Hardware, baudRate: number): Uint8Array {
  const [chip] = machine.parts.flashChips ?? [];
  const flashStart = Number(machine.bus.mappings.find(({ device }) => device === chip)?.base ?? 0);
  const hasCpm = description.firmware?.boardInfo === "mpc8260";
  const words = [
    [0, ram.size, flashStart, chip?.size ?? 0],
    // The monitor's offset, and SRAM.
    [0, 0, 0],
    hasCpm ? soc.eumbbar : [],
    // Boot flags, and network addresses.
    [0, 0, 0, 0],
    [coreClock, soc.chip.memoryClock],
    // The clocks of a communications processor that is not there.
    hasCpm ? [0, 0, 0, 0] : [],
    baudRate,
  ].flat();
  return concatBytes(words.map((word) => encodeCells(word, 1)));
}

function openUarts({ machine, soc }: Hardware, baudRate: number): void {
  soc.bringUp();
  const { bus, parts } = machine;
  if (!parts.superIo) return;
  const { trace } = bus;
  bus.trace = undefined;
  configureUart(bus, ISA_PORTS + parts.superIo.activateConsole(), parts.superIo.uarts[0].frequency, baudRate);
  bus.trace = trace;
}

/** Leaves the board as U-Boot's `bootm` would, with the processor at the program's entry point. */
export function handOver(
  hardware: Hardware,
  image: FirmwareImage,
  inRam: readonly Segment[],
  options: HandOverOptions,
) {
  const { cpu, ram, description } = hardware;
  const { bootargs = "", initrd = image.initrd } = options;
  if (bootargs.length > MAX_BOOTARGS) throw new InputError(`the command line is longer than ${MAX_BOOTARGS} bytes`);
  const initrdAt = initrd ? alignDown(ram.size - Below.INITRD - initrd.length, 0x1000) : 0;
  const programEnd = inRam.reduce((end, { address, size }) => Math.max(end, address + size), 0);
  if (initrd && initrdAt < programEnd) {
    const room = `between the program's end at 0x${hex(programEnd)} and the last megabyte of RAM`;
    throw new InputError(`an initrd of ${formatSize(initrd.length)} does not fit ${room}`, { file: image.name });
  }

  const baudRate = Number(description.environment?.defaults?.baudrate) || 115200;
  openUarts(hardware, baudRate);
  const [infoAt, bootargsAt] = [ram.size - Below.BOARD_INFO, ram.size - Below.BOOTARGS];
  ram.writeBytes(infoAt, boardInformation(hardware, baudRate));
  ram.writeBytes(bootargsAt, fromByteString(bootargs));
  ram.writeBytes(returnAddress(hardware), encodeCells(BRANCH_TO_ITSELF, 1));
  if (initrd) ram.writeBytes(initrdAt, initrd);
  for (const { address, bytes } of inRam) ram.writeBytes(address, bytes);

  const parameters = [infoAt, initrdAt, initrdAt + (initrd?.length ?? 0), bootargsAt, bootargsAt + bootargs.length];
  for (const [i, value] of parameters.entries()) cpu.set(`r${3 + i}`, value);
  cpu.set("r1", ram.size - Below.STACK);
  cpu.set("lr", returnAddress(hardware));
  cpu.set("msr", Msr.FP | Msr.ME | Msr.RI);
  cpu.set("pc", image.entry);
}
