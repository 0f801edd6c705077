import { fromByteString, InputError } from "@dryboot/bytes";
import type { CodeSymbol, Cpu603e } from "@dryboot/cpu-603e";
import type { Report } from "@dryboot/register-bus";
import type { Uart16550 } from "@dryboot/uart-16550";
import { Board, type Machine } from "../../board.ts";
import { type HandOverOptions, handOver, returnAddress } from "./hand-over.ts";
import { type Hardware, hasNoProcessor, powerOn } from "./hardware.ts";
import { RESET_VECTOR, readFirmware } from "./image.ts";
import { placeImage } from "./placement.ts";
import { findRelocation } from "./relocation.ts";
import { decodeSnapshot, encodeSnapshot, restoreSnapshot } from "./snapshot.ts";

export interface FirmwareFile {
  readonly bytes: Uint8Array;
  /** What messages call it. */
  readonly name?: string;
}

export interface FirmwareOptions extends HandOverOptions {
  /** Goes on from what `Firmware.snapshot` gave, for the same image and board. */
  readonly snapshot?: FirmwareFile;
  readonly report?: Report;
  /** Leaves all code to the plain interpreter. */
  readonly interpret?: boolean;
}

/** Firmware on a board that is switched on. `runFirmware` runs it at a terminal; `cpu.run` runs it for a while. */
export interface Firmware {
  readonly cpu: Cpu603e;
  readonly machine: Machine;
  /** The UART at the terminal. */
  readonly uart: Uart16550;
  /** An ELF file's. */
  readonly symbols: readonly CodeSymbol[];
  /** For a `SymbolTable`: how far the code at an address has been moved from its place in the image. */
  readonly relocation: (address: number) => number | undefined;
  /** What the program returned from its entry point, once it has. */
  readonly returned: number | undefined;
  /** Hears each byte that leaves the board for the terminal. */
  onOutput: ((byte: number) => void) | undefined;
  /** Sends a byte string to the UART at once. */
  type(text: string): void;
  /** The whole machine as the bytes of a file. */
  snapshot(): Uint8Array;
}

function listen({ soc, uart }: Hardware, hear: (byte: number) => void): void {
  const { duart } = soc.chip;
  if (duart?.channels.includes(uart)) duart.onTransmit = (byte, n) => duart.channels[n] === uart && hear(byte);
  else uart.onTransmit = hear;
}

/** Loads a ROM image, an ELF file or a uImage into a board that has not been on yet, and switches it on. */
export async function startFirmware(
  board: Board,
  file: FirmwareFile,
  options: FirmwareOptions = {},
): Promise<Firmware> {
  const { description, state } = board;
  if (!description.mpc824x) throw hasNoProcessor(description);
  const image = await readFirmware(file.bytes, file.name, description.ram[0]?.size ?? 0);
  const fromReset = image.entry === RESET_VECTOR;
  if (fromReset && (options.initrd || options.bootargs !== undefined)) {
    throw new InputError("this starts from reset, so it takes no initrd or command line", { file: file.name });
  }
  const { media, inRam } = placeImage(board, image);
  const snapshot = options.snapshot && decodeSnapshot(options.snapshot, description, image);
  if (snapshot) state.restore(snapshot.media, options.snapshot?.name);

  const fitted = new Board(description, { ...board.options, state, media: { ...board.options.media, ...media } });
  const hardware = await powerOn(fitted, options.report, options.interpret ? Infinity : undefined);
  const { cpu, machine, uart, ram } = hardware;
  if (snapshot) restoreSnapshot(hardware, snapshot, options.snapshot?.name);
  else if (fromReset) for (const { address, bytes } of inRam) ram.writeBytes(address, bytes);
  else handOver(hardware, image, inRam, options);

  const firmware: Firmware = {
    cpu,
    machine,
    uart,
    symbols: image.symbols,
    relocation: (address) => findRelocation(cpu, image.segments, address),
    get returned() {
      return !fromReset && cpu.get("pc") === returnAddress(hardware) ? cpu.get("r3") | 0 : undefined;
    },
    onOutput: undefined,
    type: (text) => uart.receive(fromByteString(text)),
    snapshot: () => encodeSnapshot(hardware, image, state),
  };
  listen(hardware, (byte) => firmware.onOutput?.(byte));
  return firmware;
}
