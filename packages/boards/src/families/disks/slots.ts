import type { BoardDescription } from "../../description.ts";

export const PLAIN_INTERFACES = ["usb", "virtio", "scsi", "nvme"] as const;

/** The devices of one interface, each with its number and its slot. */
export function devicesOf<T extends { number?: number }>(name: string, list: readonly T[] = []) {
  return list.map((device, i) => ({ ...device, number: device.number ?? i, slot: `${name}${device.number ?? i}` }));
}

/** An eMMC's boot areas are slots too, named as U-Boot names them: `mmc1.1`, `mmc1.2`. */
export function diskSlots(description: BoardDescription): string[] {
  return [
    ...devicesOf("mmc", description.mmc).flatMap(({ slot, type }) =>
      type === "sd" ? [slot] : [slot, `${slot}.1`, `${slot}.2`],
    ),
    ...PLAIN_INTERFACES.flatMap((name) => devicesOf(name, description[name]).map(({ slot }) => slot)),
  ];
}
