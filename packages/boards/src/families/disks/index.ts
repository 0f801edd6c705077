import type { Family } from "../../wiring.ts";

/** What this family offers to other families and to the board's owner. */
export type Parts = Record<never, never>;

/** What this family needs from the host. */
export type Host = Record<never, never>;

const INTERFACES = ["mmc", "usb", "virtio", "scsi", "nvme"] as const;

export const family: Family = {
  slots: (description) => INTERFACES.flatMap((name) => (description[name] ?? []).map((_, i) => `${name}${i}`)),
  wire() {},
};
