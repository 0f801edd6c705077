import { hex } from "@dryboot/bytes";
import type { Mtd } from "../driver/mtd.ts";
import type { Partition } from "../driver/mtd-device.ts";
import type { MtdTable } from "../driver/mtd-table.ts";
import { formatEntrySize, takeEntries, takeNumber } from "../format/mtdparts.ts";

// The two variables as the `mtdparts` command reads and writes them. A string in place of a result is U-Boot's complaint.

/** An entry of `mtdids`. */
export interface DeviceId {
  /** Such as `nand0`. */
  readonly name: string;
  readonly index: number;
  readonly linuxName: string;
  readonly whole: Mtd;
}

export interface ListedPartition extends Partition {
  readonly named: boolean;
}

export interface ListedDevice {
  readonly id: DeviceId;
  /** By offset. */
  readonly partitions: ListedPartition[];
}

export function takeDeviceName(text: string): { name: string; index: number; rest: string } | string {
  const [type] = /^(?:nand|nor|onenand|spi-nand)/.exec(text) ?? [];
  if (type === undefined) return `incorrect device type in ${text}`;
  if (!/\d/.test(text.charAt(type.length))) return `incorrect device number in ${text}`;
  const [number, rest] = takeNumber(text.slice(type.length));
  return { name: `${type}${number % 256}`, index: number % 256, rest };
}

export function parseIds(text: string, table: MtdTable): DeviceId[] | string {
  const ids: DeviceId[] = [];
  for (let rest = text; rest !== ""; ) {
    const taken = takeDeviceName(rest);
    if (typeof taken === "string") return taken;
    const { name, index } = taken;
    const [all, linuxName = ""] = /^=([^,]*),?/.exec(taken.rest) ?? [];
    if (all === undefined) return "mtdids: incorrect <dev-num>";
    const whole = table.devices.find((device) => device.whole.name === name)?.whole;
    if (!whole) return `Device ${name} not found!`;
    if (ids.some((id) => id.name === name)) return `device id ${name} redefined, please correct mtdids variable`;
    ids.push({ name, index, linuxName, whole });
    rest = taken.rest.slice(all.length);
  }
  return ids.length > 0 ? ids : "";
}

function isBlockEdge({ device, size }: Mtd, offset: number): boolean {
  const region = device.eraseRegions?.findLast((candidate) => candidate.offset <= offset);
  return offset === size || (offset - (region?.offset ?? 0)) % (region ?? device).eraseSize === 0;
}

function faultOf({ name: device, linuxName, whole }: DeviceId, { name, offset, size }: Partition): string | undefined {
  if (offset > whole.size) return `${linuxName}: offset ${hex(offset, 8)} beyond flash size ${hex(whole.size, 8)}`;
  const about = `${device}: partition (${name})`;
  if (size === 0) return `${about} size too big`;
  if (offset + size > whole.size) return `${linuxName}: partitioning exceeds flash size`;
  // The missing space is U-Boot's.
  if (!isBlockEdge(whole, offset))
    return `${about} start offset${whole.device.eraseRegions ? " " : ""}alignment incorrect`;
  return isBlockEdge(whole, offset + size) ? undefined : `${about} size alignment incorrect`;
}

/** Puts a partition in its place by offset, and returns that place. */
export function insertPartition({ partitions }: ListedDevice, partition: ListedPartition): number | string {
  if (partition.offset === 0 && partitions[0]?.offset === 0) return "cannot add second partition at offset 0";
  const place = partitions.filter(({ offset }) => offset < partition.offset).length;
  partitions.splice(place, 0, partition);
  return place;
}

/** The first device of a text. Partitions with no offset follow those that `known` gives it. */
export function takeDevice(
  text: string,
  ids: readonly DeviceId[],
  known: readonly ListedDevice[],
): { device: ListedDevice; rest: string } | string {
  const colon = text.indexOf(":");
  if (colon < 0) return "no <mtd-id> identifier";
  const id = ids.find(({ linuxName }) => linuxName === text.slice(0, colon));
  if (!id) return `invalid mtd device '${text.slice(0, colon)}'`;
  const { entries, rest, fault } = takeEntries(text.slice(colon + 1), "legacy");
  const last = known.find((device) => device.id === id)?.partitions.at(-1);
  let next = last ? last.offset + last.size : 0;
  const placed = entries.map(({ offset = next, size = id.whole.size - offset, ...more }) => {
    next = offset + size;
    return { ...more, offset, size };
  });
  const complaint = placed.map((partition) => faultOf(id, partition)).find(Boolean) ?? fault;
  if (complaint !== undefined || placed.length === 0) return complaint ?? "";
  const device = { id, partitions: [] };
  for (const partition of placed) {
    const place = insertPartition(device, partition);
    if (typeof place === "string") return place;
  }
  return { device, rest };
}

export function parseDevices(text: string, ids: readonly DeviceId[]): ListedDevice[] | string {
  const devices: ListedDevice[] = [];
  for (let rest = text; rest !== ""; ) {
    const taken = takeDevice(rest, ids, devices);
    if (typeof taken === "string") return taken;
    const { id } = taken.device;
    if (devices.some((other) => other.id === id))
      return `device ${id.name} redefined, please correct mtdparts variable`;
    devices.push(taken.device);
    rest = taken.rest;
  }
  return devices.length > 0 ? devices : "";
}

export function formatDevice({ id, partitions }: ListedDevice): string {
  let next = 0;
  const entries = partitions.map(({ offset, size, name, named, readOnly }) => {
    const place = offset === next ? "" : `@${formatEntrySize(offset)}`;
    next = offset + size;
    return `${formatEntrySize(size)}${place}${named ? `(${name})` : ""}${readOnly ? "ro" : ""}`;
  });
  return `${id.linuxName}:${entries.join(",")}`;
}
