import { formatSize } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { EINVAL, ENODEV } from "../../driver/errors.ts";
import { SpiFlash, type SpiFlashOptions } from "../../driver/spi-flash.ts";
import { PAGE_SIZE } from "../../model/spi/parts.ts";

/** A chip at its place, with the driver that U-Boot has bound to it. */
export class SpiSocket {
  readonly bus: number;
  readonly chipSelect: number;
  /** Set once the chip has been probed. */
  flash: SpiFlash | undefined;
  readonly #connect: () => SpiFlashOptions;

  /** `connect` is called at each probe, so the chip need not exist before the first. */
  constructor(bus: number, chipSelect: number, connect: () => SpiFlashOptions) {
    this.bus = bus;
    this.chipSelect = chipSelect;
    this.#connect = connect;
  }

  /** Probes the chip unless that has been done. Only a new probe prints. */
  probe(shell: Shell | undefined): SpiFlash | undefined {
    if (this.flash) return this.flash;
    this.flash = SpiFlash.probe(this.#connect());
    if (!this.flash) return undefined;
    const { part, eraseSize } = this.flash;
    const sizes = `page size ${formatSize(PAGE_SIZE)}, erase size ${formatSize(eraseSize)}`;
    shell?.print(`SF: Detected ${part.name} with ${sizes}, total ${formatSize(part.size)}\n`);
    return this.flash;
  }
}

interface Place {
  readonly bus: number;
  readonly chipSelect: number;
  /** With a speed, U-Boot tries a chip select that the device tree does not name. */
  readonly bySpeed: boolean;
}

const SANDBOX_CHIP_SELECTS = 2;

/** What the drivers say of a place with no chip, and the error. Only the sandbox's controller has a known name. */
function absence(
  { bus, chipSelect, bySpeed }: Place,
  hasBus: boolean,
  sandbox: boolean,
): [text: string, error: number] {
  if (!hasBus) return [`Invalid bus ${bus} (err=-${ENODEV})\n`, ENODEV];
  const controller = sandbox ? `sandbox_spi spi@${bus}: ` : "";
  const invalid = (error: number) => `${controller}Invalid chip select ${bus}:${chipSelect} (err=-${error})\n`;
  if (sandbox && chipSelect >= SANDBOX_CHIP_SELECTS) {
    return [`${controller}Invalid cs ${chipSelect} (err=-${EINVAL})\n`.repeat(2) + invalid(EINVAL), EINVAL];
  }
  if (!bySpeed) return [invalid(ENODEV), ENODEV];
  const floating = `jedec_spi_nor spi_flash@${bus}:${chipSelect}: unrecognized JEDEC id bytes: ff, ff, ff\n`;
  return [sandbox ? "Error: No filename available\n" : floating, ENODEV];
}

/** Probes a chip afresh, as `sf probe` does, printing why if there is none. */
export function probeAt(shell: Shell, sockets: readonly SpiSocket[], place: Place): SpiFlash | undefined {
  const { bus, chipSelect } = place;
  const onBus = sockets.filter((socket) => socket.bus === bus);
  const socket = onBus.find((candidate) => candidate.chipSelect === chipSelect);
  if (socket) {
    socket.flash = undefined;
    if (socket.probe(shell)) return socket.flash;
  }
  const [text, error] = socket
    ? ["", ENODEV]
    : absence(place, onBus.length > 0, shell.board.architecture === "sandbox");
  shell.print(`${text}Failed to initialize SPI flash at ${bus}:${chipSelect} (error -${error})\n`);
  return undefined;
}
