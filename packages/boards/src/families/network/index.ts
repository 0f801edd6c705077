import type { TftpServer } from "@dryboot/file-transfer";
import type { Network, UsbHost } from "@dryboot/file-transfer/commands";
import { type Family, once, type Wiring } from "../../wiring.ts";

export interface Parts {
  network: () => Promise<Network>;
}

export interface Host {
  /** A real server, in place of `tftpFolder`. It is the only one that the board can reach. */
  tftpServer: TftpServer;
  usbHost: UsbHost;
}

const ports = () => import("./ports.ts");

function wireEthernet(wiring: Wiring, mac: string | undefined): void {
  const { host, info, parts } = wiring;
  const network = once(async () => (await ports()).networkOf(wiring));
  parts.network = network;
  wiring.addCommands(async () => [...(await network()).commands]);
  wiring.onEnvironment(({ env }) => {
    if (mac && env.get("ethaddr") === undefined) env.set("ethaddr", mac.toLowerCase());
    // Distribution boot tries the network only if there is one, so that a boot from disk fails without its noise.
    const { boot_targets: targets, bootcmd_pxe: pxe } = info.environment.defaults;
    if ((host.tftpServer ?? host.tftpFolder) && pxe && targets && env.get("boot_targets") === targets) {
      env.set("boot_targets", [...new Set([...targets.split(" "), "pxe", "dhcp"])].join(" "));
    }
  });
}

export const family: Family = {
  wire(wiring) {
    const { network } = wiring.description;
    if (network) wireEthernet(wiring, network.mac);
    wiring.addCommands(async () => (await ports()).transferCommands(wiring));
  },
};
