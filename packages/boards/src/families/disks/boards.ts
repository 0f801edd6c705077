import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

const others: Partial<BoardDescription> = { usb: [{}], virtio: [{}], scsi: [{}], nvme: [{}] };

const generic: Partial<BoardDescription> = {
  ...others,
  mmc: [{ type: "sd" }, { type: "emmc" }],
  environment: { store: { type: "fat", device: "0:auto" } },
};

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { ...others, mmc: [{ type: "sd", manufacturer: 0, product: "", simulated: true }] },
  "generic-arm64": generic,
  "generic-arm": generic,
  "generic-riscv64": generic,
  "generic-x86": generic,
};
