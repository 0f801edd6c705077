import { alignUp } from "@dryboot/bytes";
import type { EnvironmentStore } from "@dryboot/ucmd-core";
import { ENODEV } from "../../driver/errors.ts";
import type { SpiFlash } from "../../driver/spi-flash.ts";
import { asActive, type EnvironmentPlace, FLAG, noteRest, offsetsOf } from "../environment-sector.ts";
import type { SpiSocket } from "./socket.ts";

function read(flash: SpiFlash, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  flash.read(offset, bytes);
  return bytes;
}

/** The environment in a SPI chip. `sectorSize` is CONFIG_ENV_SECT_SIZE; by default, the chip's erase size. */
export function spiEnvironment(socket: SpiSocket, place: EnvironmentPlace & { sectorSize?: number }): EnvironmentStore {
  const offsets = offsetsOf(place);
  return {
    name: "SPIFlash",
    async read(shell) {
      const flash = socket.probe(shell);
      if (!flash) return "spi_flash_probe_bus_cs() failed";
      return offsets.map((offset) => read(flash, offset, shell.env.layout.size));
    },
    async peek(_, length) {
      const { flash } = socket;
      return flash && read(flash, place.offset, Math.min(length, flash.part.size - place.offset));
    },
    async write(shell, copy, image) {
      const flash = socket.probe(shell);
      if (!flash) return -ENODEV;
      const [offset = 0, other] = copy === 0 ? offsets : offsets.toReversed();
      const { sectorSize = flash.eraseSize } = place;
      const rest = read(flash, offset + image.length, Math.max(0, sectorSize - image.length));
      noteRest(shell, rest, offset + image.length);

      shell.print("Erasing SPI flash...");
      const eraseError = flash.erase(offset, alignUp(image.length, sectorSize));
      if (eraseError) return eraseError;
      shell.print("Writing to SPI flash...");
      const error =
        flash.write(offset, other === undefined ? image : asActive(image)) ||
        flash.write(offset + image.length, rest) ||
        (other === undefined ? 0 : flash.write(other + FLAG.offset, Uint8Array.of(FLAG.obsolete)));
      if (!error) shell.print(other === undefined ? "done\n" : `done\nValid environment: ${copy + 1}\n`);
      return error;
    },
  };
}
