import type { FlatTree, TreeError, TreeValue } from "@dryboot/boot-image";
import { hex } from "@dryboot/bytes";
import type { PstoreSetup } from "@dryboot/ramoops-pstore/commands";
import type { Shell } from "@dryboot/ucmd-core";
import type { Wiring } from "../../wiring.ts";

const DEFAULTS = { recordSize: 0x1000, consoleSize: 0x1000, ftraceSize: 0x1000, pmsgSize: 0x1000, eccSize: 0 };

const isTreeError = (error: unknown): error is TreeError => error instanceof Error && error.name === "TreeError";

/** As in U-Boot, nothing that goes wrong here fails the boot. */
function addRamoopsNode(shell: Shell, tree: FlatTree, setup: PstoreSetup): void {
  const attempt = <T>(edit: () => T, nodeName?: string): T | undefined => {
    try {
      return edit();
    } catch (error) {
      if (!isTreeError(error)) throw error;
      if (nodeName) shell.print(`Add '${nodeName}' node failed: ${error.code}\n`);
      return undefined;
    }
  };
  const set = (node: number, name: string, value: TreeValue) => attempt(() => tree.set(node, name, value));

  const root = tree.node("/");
  const parent = attempt(() => tree.ensureNode(root, "reserved-memory"), "reserved-memory");
  if (parent === undefined) return;
  const fields = [
    ["#address-cells", setup.address],
    ["#size-cells", setup.memSize],
  ] as const;
  const cells = fields.map(([name, value]) => {
    const count = tree.number(parent, name) ?? (shell.has("ramoops-root-cells") ? tree.number(root, name) : 2) ?? 2;
    set(parent, name, count);
    return { name, count, words: [Math.floor(value / 2 ** 32), value >>> 0].slice(-count) };
  });
  set(parent, "ranges", true);

  const name = `ramoops@${hex(setup.address)}`;
  const node = attempt(() => tree.addNode(parent, name), name);
  if (node === undefined) return;
  set(node, "compatible", "ramoops");
  const reg: number[] = [];
  for (const { name, count, words } of cells) {
    if (count !== 1 && count !== 2) {
      // Deliberate: U-Boot prints the address's count for either.
      shell.print(`Unsupported ${name}: ${cells[0]?.count}\n`);
      return;
    }
    reg.push(...words);
    set(node, "reg", reg);
  }
  for (const kind of ["record", "console", "ftrace", "pmsg", "ecc"] as const)
    set(node, `${kind}-size`, setup[`${kind}Size`]);
}

export function wirePstore({ description: { pstore }, parts, addCommands }: Wiring): void {
  if (!pstore) return;
  const configured = pstore.address !== undefined;
  const setup = { ...DEFAULTS, address: 0, memSize: 0x10000, ...pstore, ...(!configured && { memSize: 0 }) };
  addCommands(async () => [(await import("@dryboot/ramoops-pstore/commands")).pstoreCommand(setup, parts.volumes)]);
  parts.images?.treeFixups.push((shell, tree) => {
    if (configured || setup.memSize > 0) addRamoopsNode(shell, tree, setup);
  });
}
