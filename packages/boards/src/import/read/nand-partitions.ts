import { type FlatTree, ROOT } from "@dryboot/boot-image";
import { decodeUtf8, readUint } from "@dryboot/bytes";
import type { Partition } from "@dryboot/nand-mtd";

/** The `fixed-partitions` of the first raw NAND chip that is enabled. A size of 0 stands for the rest of the chip. */
export function nandPartitionsIn(tree: FlatTree): Partition[] {
  const isEnabled = (node: number) => (tree.text(node, "status") ?? "okay").startsWith("ok");
  const path: number[] = [];
  for (const { offset: node, depth } of tree.walk(ROOT)) {
    path.splice(depth, path.length, node);
    if (tree.nameOf(node) !== "partitions" || !tree.texts(node, "compatible").includes("fixed-partitions")) continue;
    // The chip is `nand@0`, or its controller has the partitions itself. SPI NAND is not modelled.
    const owner = path.at(-2) ?? ROOT;
    const isNand = /^nand/.test(tree.nameOf(owner)) && !tree.texts(owner, "compatible").includes("spi-nand");
    if (!isNand || !path.every(isEnabled)) continue;
    const [offsetBytes = 0, sizeBytes = 0] = tree.cells(node).map((cells) => 4 * Math.min(Math.max(cells, 1), 2));
    return tree
      .children(node)
      .filter(isEnabled)
      .flatMap((child) => {
        const reg = tree.value(child, "reg");
        if (!reg || reg.length < offsetBytes + sizeBytes) return [];
        return {
          name: decodeUtf8(tree.text(child, "label") ?? tree.nameOf(child)),
          offset: readUint(reg, 0, offsetBytes, "big"),
          size: readUint(reg, offsetBytes, sizeBytes, "big"),
          ...(tree.property(child, "read-only") && { readOnly: true }),
        };
      });
  }
  return [];
}
