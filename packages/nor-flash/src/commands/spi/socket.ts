import { formatSize } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { ENODEV } from "../../driver/errors.ts";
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

/** Probes a chip afresh, as `sf probe` does, printing why if there is none. */
export function probeAt(
  shell: Shell,
  sockets: readonly SpiSocket[],
  { bus, chipSelect, bySpeed }: { bus: number; chipSelect: number; bySpeed: boolean },
): SpiFlash | undefined {
  const onBus = sockets.filter((socket) => socket.bus === bus);
  const socket = onBus.find((candidate) => candidate.chipSelect === chipSelect);
  if (socket) {
    socket.flash = undefined;
    if (socket.probe(shell)) return socket.flash;
  } else {
    // The sandbox's log names the function and the driver.
    const sandbox = shell.board.architecture === "sandbox";
    if (sandbox) shell.print(` ${bySpeed ? "_" : " "}spi_get_bus_and_cs() `);
    if (sandbox && onBus.length > 0) shell.print(`sandbox_spi spi@${bus}: `);
    shell.print(`Invalid ${onBus.length > 0 ? `chip select ${bus}:${chipSelect}` : `bus ${bus}`} (err=-${ENODEV})\n`);
  }
  shell.print(`Failed to initialize SPI flash at ${bus}:${chipSelect} (error -${ENODEV})\n`);
  return undefined;
}
