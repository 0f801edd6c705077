import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

const generic: Partial<BoardDescription> = {
  network: { tftpAlias: true },
  usbGadget: true,
  environment: {
    defaults: {
      boot_script_dhcp: "boot.scr.uimg",
      bootcmd_dhcp: "devtype=dhcp; if dhcp ${scriptaddr} ${boot_script_dhcp}; then source ${scriptaddr}; fi",
      bootcmd_pxe: "dhcp; if pxe get; then pxe boot; fi",
    },
  },
};

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { network: {}, usbGadget: true },
  armada: { environment: generic.environment },
  "generic-arm64": generic,
  "generic-arm": generic,
  "generic-riscv64": generic,
  "generic-x86": generic,
};
