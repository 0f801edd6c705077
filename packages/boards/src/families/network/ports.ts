import { folderServer, Lan } from "@dryboot/file-transfer";
import {
  createNetwork,
  type Network,
  type OpenUnit,
  serialCommands,
  umsCommand,
} from "@dryboot/file-transfer/commands";
import type { Command } from "@dryboot/ucmd-core";
import { encodeVariables } from "../../description.ts";
import type { Parts, Wiring } from "../../wiring.ts";

const SECTOR = 512;

export function networkOf({ description: { network = {} }, host }: Wiring): Network {
  const lan = new Lan({
    ...network,
    dhcp: network.dhcp && encodeVariables(network.dhcp),
    tftp: host.tftpServer ?? (host.tftpFolder && folderServer(host.tftpFolder)),
  });
  return createNetwork(lan, { ...network, menus: () => import("@dryboot/boot-image/commands") });
}

/** The disks that `ums` can lend. */
const unitsOf =
  (disksOf: NonNullable<Parts["disks"]>): OpenUnit =>
  async (shell, interfaceName, text) => {
    const place = (await disksOf(shell)).openNamed(interfaceName, text);
    if (!place) return undefined;
    const { disk, partition } = place;
    // Only a colon asks for less than the whole disk: U-Boot looks `0#name` up, and then lends all of it.
    const { start, sectors } = text.includes(":") ? partition : { start: 0, sectors: disk.sectors };
    const area = "area" in disk ? Number(disk.area) : 0;
    return {
      device: disk.number,
      hardwarePartition: area,
      start,
      size: sectors * SECTOR,
      readInto: (offset, target) => disk.select(area) && disk.read(start + offset / SECTOR, target),
      write: (offset, data) => disk.select(area) && disk.write(start + offset / SECTOR, data),
    };
  };

export function transferCommands({ description, host, parts: { disks } }: Wiring): Command[] {
  return [...serialCommands, ...(description.usbGadget && disks ? [umsCommand(unitsOf(disks), host.usbHost)] : [])];
}
