import { hex, readUint } from "@dryboot/bytes";
import type { FlatTree } from "../../format/tree/flat-tree.ts";
import { ROOT } from "../../format/tree/reader.ts";
import { setWorkingTree, worded } from "../context.ts";
import { treeAt } from "../ram.ts";
import { onTree, refuse } from "../refusal.ts";
import { treeError } from "./find-others.ts";
import type { Range } from "./free-memory.ts";
import type { Boot } from "./state.ts";

const PAGE = 0x1000;
/** CONFIG_SYS_FDT_PAD: room for the fix-ups. */
const TREE_PAD = 0x3000;

const IN_PLACE_WARNING = `WARNING:
The 'fdt_high' environment variable is set to ~0. This is known to cause
boot failures due to placement of DT at non-8-byte-aligned addresses.
This system will likely fail to boot. Unset the 'fdt_high' environment
variable and submit a fix upstream.
`;

/** The highest address that a variable allows, or "stay" if it has all of a word's bits set. */
function ceiling({ shell, free }: Boot, variable: string): number | "stay" {
  const text = shell.env.get(variable);
  if (text === undefined) return free.bootLimit;
  const address = shell.parseAddress(text);
  return address === 2 ** shell.board.wordBits - 1 ? "stay" : address;
}

/** `bootm ramdisk`: moves the initrd as high as it may go. */
export function relocateInitrd(boot: Boot): void {
  const { shell, initrd, free } = boot;
  const limit = ceiling(boot, "initrd_high");
  if (initrd && limit === "stay") {
    if (!free.claim(initrd)) refuse("in-place initrd alloc failed\n");
  } else if (initrd && limit !== "stay") {
    const why = `there is no room for the initrd below 0x${hex(limit)}`;
    const to = free.allocate(initrd.size, PAGE, limit) ?? refuse("ramdisk - allocation error\n", { why });
    shell.print(`   Loading Ramdisk to ${hex(to, 8)}, end ${hex(to + initrd.size, 8)} ... `);
    boot.rely(initrd, "the initrd");
    shell.memory.copy(to, initrd.address, initrd.size, `${initrd.source ?? "the initrd"} (moved)`);
    shell.print("OK\n");
    boot.initrd = boot.moved(initrd, to);
  }
  boot.initrdPlaced = true;
  shell.env.setHex("initrd_start", boot.initrd?.address ?? 0);
  shell.env.setHex("initrd_end", (boot.initrd?.address ?? 0) + (initrd?.size ?? 0));
}

/** The RAM that a tree keeps from the kernel, and so from U-Boot's placing of things. */
function reservedBy(tree: FlatTree): (Range & { noMap?: boolean })[] {
  const listed = tree.reservations().map(({ address, size }) => ({ address: Number(address), size: Number(size) }));
  const parent = tree.child(ROOT, "reserved-memory");
  if (parent === undefined) return listed;
  const [addressBytes = 0, sizeBytes = 0] = tree.cells(parent).map((cells) => 4 * Math.min(cells, 4));
  const described = tree.children(parent).flatMap((node) => {
    const reg = tree.value(node, "reg");
    if (!reg || reg.length < addressBytes + sizeBytes || (tree.text(node, "status") ?? "okay") !== "okay") return [];
    const [address, size] = [readUint(reg, 0, addressBytes, "big"), readUint(reg, addressBytes, sizeBytes, "big")];
    return [{ address, size, noMap: tree.property(node, "no-map") !== undefined }];
  });
  return [...listed, ...described];
}

/** `bootm fdt`: moves the tree as high as it may go, with room to grow. */
export function relocateTree(boot: Boot): void {
  const { shell, tree: piece, free } = boot;
  if (!piece) return;
  boot.rely(piece, "the device tree");
  const tree = treeAt(shell, piece.address);
  if (tree.headerError) refuse(treeError("image is not a fdt"), { why: "the device tree has been overwritten" });
  for (const range of reservedBy(tree)) {
    if (free.forbid(range) || shell.has("boot-knows-loads")) continue;
    const details = `addr=${hex(range.address)} size=${hex(range.size)} flags=${range.noMap ? 4 : 0}`;
    shell.print(`ERROR: reserving fdt memory region failed (${details})\n`);
  }
  const [size, limit] = [tree.size + TREE_PAD, ceiling(boot, "fdt_high")];
  const span = (at: number) =>
    [at, at + size - 1].map((address) => hex(address, shell.board.wordBits / 4)).join(", end ");
  let to = piece.address;
  if (limit === "stay") {
    shell.print(worded(shell, IN_PLACE_WARNING, ""));
    if (!free.claim({ address: to, size })) refuse(`Failed to reserve memory for fdt at 0x${hex(to)}\n`);
    tree.setField("totalsize", size);
    shell.print(`   Using Device Tree in place at ${span(to)}\n`);
  } else {
    const failure =
      shell.env.get("fdt_high") === undefined
        ? "device tree - allocation error\n"
        : worded(
            shell,
            "Failed to allocate memory for Device Tree relocation\n",
            "Failed using fdt_high value for Device Tree",
          );
    to =
      free.allocate(size, PAGE, limit) ??
      refuse(failure, { why: `there is no room for the tree below 0x${hex(limit)}` });
    shell.print(`   Loading Device Tree to ${span(to)} ... `);
    const bytes = onTree(
      shell,
      () => treeError("fdt move failed"),
      () => tree.opened(size),
    );
    shell.memory.load(to, bytes, `${piece.source ?? "the device tree"} (moved)`);
    shell.print("OK\n");
    boot.tree = boot.moved(piece, to, bytes.length);
  }
  setWorkingTree(shell, boot.context, to);
}
