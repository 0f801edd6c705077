import { placeControlTree } from "@dryboot/boot-image/start-up";
import { hex } from "@dryboot/bytes";
import type { Disks } from "@dryboot/disk-fs/commands";
import { type EfiDisk, type EfiLoader, efiLoader } from "@dryboot/uefi/commands";
import type { Wiring } from "../../wiring.ts";

const INTERFACES = ["mmc", "virtio", "scsi", "nvme", "usb"];
const SYSTEM_TYPES = [0xef, "c12a7328-f81f-11d2-ba4b-00a0c93ec93b"];

function efiDisks(disks: Disks): EfiDisk[] {
  const present = INTERFACES.flatMap((name) => disks.list(name)).filter((disk) => disk.isPresent() && disk.select(0));
  return present.map((disk) => {
    const listed = disks.searched(disk);
    const whole = { number: 0, start: 0, sectors: disk.sectors, uuid: "", type: 0 };
    const partitions = (disk.tableKind ? listed : [whole]).map((partition) => ({
      ...partition,
      isSystem: SYSTEM_TYPES.includes(partition.type),
      volume: () =>
        partition.sectors < 4
          ? undefined
          : disks.unobserved(() => disks.volume(disk.interface, `${hex(disk.number)}:${hex(partition.number)}`)),
    }));
    return { interface: disk.interface, number: disk.number, removable: disk.identity.removable, partitions };
  });
}

export function assembleEfi({ parts, info }: Wiring): EfiLoader {
  return efiLoader({
    images: parts.images ?? { config: {}, treeFixups: [], beforeHandoff: [] },
    // The sandbox always has a tree. It is made only now, so that its RAM is empty until a script fills it.
    ownTree: info.architecture === "sandbox" ? (shell) => placeControlTree(shell, "sandbox", ["sandbox"]) : undefined,
    async disks(shell) {
      const disks = await parts.disks?.(shell);
      return disks?.unobserved(() => efiDisks(disks)) ?? [];
    },
  });
}
