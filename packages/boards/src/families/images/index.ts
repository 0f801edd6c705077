import type { ImageContext } from "@dryboot/boot-image/commands";
import { encodeUtf8 } from "@dryboot/bytes";
import type { Family } from "../../wiring.ts";

/** What this family offers to other families and to the board's owner. */
export type Parts = {
  /** Holds the lists of tree fix-ups and of steps before the hand-off, and the working tree's address. */
  images: ImageContext;
};

/** What this family needs from the host. */
export type Host = Record<never, never>;

export const family: Family = {
  wire({ description, info, parts, addCommands, onEnvironment }) {
    const { controlTree, ...config } = description.boot ?? {};
    const context: ImageContext = { config, treeFixups: [], beforeHandoff: [] };
    parts.images = context;
    addCommands(async () => {
      const { imageCommands } = await import("@dryboot/boot-image/commands");
      return imageCommands({ architecture: info.architecture, volumes: parts.volumes, context });
    });
    onEnvironment(async (shell) => {
      const scans = shell.env.get("distro_bootcmd") !== undefined;
      if (!scans && !controlTree) return;
      const { placeControlTree, watchDistroBoot } = await import("@dryboot/boot-image/start-up");
      if (scans) watchDistroBoot(shell);
      if (!controlTree) return;
      const { model, compatible, forKernel, copyAt } = controlTree;
      context.controlTree = placeControlTree(shell, encodeUtf8(model), compatible.map(encodeUtf8), copyAt);
      shell.env.setHex("fdtcontroladdr", context.controlTree);
      if (forKernel) shell.env.setHex("fdt_addr", context.controlTree);
    });
  },
};
