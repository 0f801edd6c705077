import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

const slots: Partial<BoardDescription> = {
  mmc: [{ type: "sd" }, { type: "emmc" }],
  usb: [{}],
  virtio: [{}],
  scsi: [{}],
  nvme: [{}],
};

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { ...slots, mmc: [{ type: "sd" }] },
  "generic-arm64": slots,
  "generic-arm": slots,
};
