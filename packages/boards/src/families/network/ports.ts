import { folderServer, Lan } from "@dryboot/file-transfer";
import { createNetwork, type Network, serialCommands } from "@dryboot/file-transfer/commands";
import type { Command } from "@dryboot/ucmd-core";
import { encodeVariables } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";

export function networkOf({ description: { network = {} }, host }: Wiring): Network {
  const lan = new Lan({
    ...network,
    dhcp: network.dhcp && encodeVariables(network.dhcp),
    tftp: host.tftpServer ?? (host.tftpFolder && folderServer(host.tftpFolder)),
  });
  return createNetwork(lan, { ...network, menus: () => import("@dryboot/boot-image/commands") });
}

export function transferCommands(_wiring: Wiring): Command[] {
  return [...serialCommands];
}
