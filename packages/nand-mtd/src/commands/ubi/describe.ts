import { WEAR_THRESHOLD } from "../../driver/ubi/leb-map.ts";
import type { Ubi } from "../../driver/ubi/ubi.ts";
import type { UbiVolume } from "../../driver/ubi/volume.ts";
import { TABLE_COPIES } from "../../driver/ubi/volume-table.ts";
import { LAYOUT_VOLUME } from "../../format/ubi.ts";

export function describeDevice({ io, pool, slots, volumes, meanErases }: Ubi): string {
  const { name, size, eraseSize, writeSize } = io.mtd;
  const rows = {
    "MTD device name": `"${name}"`,
    "MTD device size": `${Math.floor(size / 2 ** 20)} MiB`,
    "physical eraseblock size": `${eraseSize} bytes (${eraseSize >> 10} KiB)`,
    "logical eraseblock size": `${io.lebSize} bytes`,
    "number of good PEBs": pool.goodCount,
    "number of bad PEBs": pool.badCount,
    "smallest flash I/O unit": writeSize,
    "VID header offset": `${io.vidOffset} (aligned ${io.vidAlignedOffset})`,
    "data offset": io.dataOffset,
    "max. allowed volumes": slots,
    "wear-leveling threshold": WEAR_THRESHOLD,
    "number of internal volumes": 1,
    "number of user volumes": volumes.length,
    "available PEBs": pool.available,
    "total number of reserved PEBs": pool.reserved,
    "number of PEBs reserved for bad PEB handling": pool.spares,
  };
  const lines = Object.entries(rows).map(([label, value]) => `UBI: ${`${label}:`.padEnd(27)} ${value}\n`);
  return `${lines.join("")}UBI: max/mean erase counter: ${pool.maxErases}/${meanErases}\n`;
}

type Described = Pick<
  UbiVolume,
  "id" | "name" | "isStatic" | "lebSize" | "size" | "corrupted" | "changed" | "skipsCheck"
> & {
  readonly record: Pick<UbiVolume["record"], "reservedPebs" | "alignment" | "dataPad" | "updateMarker">;
};

/** Prints every volume, and last the one that holds the table. */
export function printVolumes({ io, volumes }: Ubi): void {
  const layout: Described = {
    id: LAYOUT_VOLUME,
    name: "layout volume",
    isStatic: false,
    lebSize: io.lebSize,
    size: TABLE_COPIES * io.lebSize,
    corrupted: false,
    changed: false,
    skipsCheck: false,
    record: { reservedPebs: TABLE_COPIES, alignment: 1, dataPad: 0, updateMarker: 0 },
  };
  for (const { id, name, isStatic, lebSize, size, corrupted, changed, skipsCheck, record } of [...volumes, layout]) {
    const used = Math.ceil(size / lebSize);
    io.log.table("Volume information", 16, {
      vol_id: id,
      reserved_pebs: record.reservedPebs,
      alignment: record.alignment,
      data_pad: record.dataPad,
      vol_type: isStatic ? 4 : 3,
      name_len: name.length,
      usable_leb_size: lebSize,
      used_ebs: used,
      used_bytes: size,
      // For the table's own volume, U-Boot keeps a count of blocks here.
      last_eb_bytes: id === LAYOUT_VOLUME ? TABLE_COPIES : size > 0 || changed ? size - (used - 1) * lebSize : 0,
      corrupted: Number(corrupted),
      upd_marker: record.updateMarker,
      skip_check: Number(skipsCheck),
      name,
    });
  }
}
