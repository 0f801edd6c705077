import { FlatTree, ROOT, TreeError } from "@dryboot/boot-image";
import { decodeUtf8, readUint } from "@dryboot/bytes";
import type { Bank, TreeFacts } from "../facts.ts";
import { nandPartitionsIn } from "./nand-partitions.ts";

function ramIn(tree: FlatTree): Bank[] {
  const [addressBytes = 0, sizeBytes = 0] = tree.cells(ROOT).map((cells) => 4 * Math.min(Math.max(cells, 1), 2));
  const banks: Bank[] = [];
  for (const node of tree.children(ROOT).filter((child) => /^memory(@|$)/.test(tree.nameOf(child)))) {
    const reg = tree.value(node, "reg") ?? new Uint8Array();
    for (let at = 0; at + addressBytes + sizeBytes <= reg.length; at += addressBytes + sizeBytes) {
      banks.push({
        base: readUint(reg, at, addressBytes, "big"),
        size: readUint(reg, at + addressBytes, sizeBytes, "big"),
      });
    }
  }
  return banks.filter(({ size }) => size > 0);
}

/** The slots that aliases number. One that is soldered on and eight bits wide is an eMMC, and not a radio. */
function mmcIn(tree: FlatTree): Map<number, "sd" | "emmc"> {
  const slots = new Map<number, "sd" | "emmc">();
  for (let number = 0; number < 8; number++) {
    const node = tree.find(`mmc${number}`);
    if (node === undefined || !(tree.text(node, "status") ?? "okay").startsWith("ok")) continue;
    slots.set(number, tree.number(node, "bus-width") === 8 && tree.property(node, "non-removable") ? "emmc" : "sd");
  }
  return slots;
}

function describe(tree: FlatTree): TreeFacts | undefined {
  const compatible = tree.texts(ROOT, "compatible").map(decodeUtf8);
  const [first] = compatible;
  if (!first) return undefined;
  const settings = tree.find("/config");
  const offset = (name: string) => {
    const cell = settings === undefined ? undefined : tree.number(settings, name);
    return cell === undefined ? undefined : cell | 0;
  };
  return {
    model: decodeUtf8(tree.text(ROOT, "model") ?? first),
    compatible,
    ram: ramIn(tree),
    mmc: mmcIn(tree),
    nandPartitions: nandPartitionsIn(tree),
    store: {
      offset: offset("u-boot,mmc-env-offset"),
      redundantOffset: offset("u-boot,mmc-env-offset-redundant"),
      partition: settings === undefined ? undefined : tree.text(settings, "u-boot,mmc-env-partition"),
    },
  };
}

const MOST_TREES = 256;

/** The trees that describe boards, among those in a file. An SPL's is cut down, so each board's largest is kept. */
export function findTrees(bytes: Uint8Array, text: string): TreeFacts[] {
  const boards = new Map<string, { size: number; facts: TreeFacts }>();
  for (const { index } of [...text.matchAll(/\xd0\x0d\xfe\xed/g)].slice(0, MOST_TREES)) {
    try {
      const tree = new FlatTree(bytes.subarray(index));
      const facts = tree.headerError || tree.size > bytes.length - index ? undefined : describe(tree);
      if (facts && tree.size > (boards.get(facts.model)?.size ?? 0))
        boards.set(facts.model, { size: tree.size, facts });
    } catch (error) {
      if (!(error instanceof TreeError)) throw error;
    }
  }
  return [...boards.values()].map(({ facts }) => facts);
}
