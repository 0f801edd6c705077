import { concatBytes, readAt } from "@dryboot/bytes";
import { Mtd } from "../src/driver/mtd.ts";
import { Ubi } from "../src/driver/ubi/ubi.ts";
import { startsUbiBlock, VID_MAGIC, vidHeader } from "../src/format/ubi.ts";
import { BLOCK, rig } from "./rig.ts";

export const attach = ({ device }, options) => new Ubi(new Mtd(device), options);

/** The blocks in use of a device with these static volumes: what ubinize would make. */
export function ubiImage(volumes) {
  const board = rig({ blocks: 16 });
  const ubi = attach(board);
  for (const [name, data] of Object.entries(volumes))
    ubi.create({ name, size: data.length, type: "static" }).write(data);
  const source = { size: board.device.size, readInto: (at, target) => board.device.read(at, target) };
  const blocks = Array.from({ length: 16 }, (_, block) => readAt(source, block * BLOCK, BLOCK));
  const used = blocks.filter(
    (block) => startsUbiBlock(block) && vidHeader.decode(block.subarray(512)).magic === VID_MAGIC,
  );
  return concatBytes(used);
}
