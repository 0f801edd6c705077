import { type ByteSource, encodeUtf8, equalBytes, guidBytes, leBytes } from "@dryboot/bytes";
import type { Shell, Volume } from "@dryboot/ucmd-core";
import { type DevicePath, fileOf, NODES, type PathNode, partitionNode, pathNode } from "../format/device-path.ts";
import { GUIDS } from "../format/guids.ts";
import { type EfiDisk, type EfiPartition, targetOf } from "./machine.ts";

/** A partition, with the path that EFI programs know it by. */
export interface Place {
  readonly disk: EfiDisk;
  readonly partition: EfiPartition;
  readonly path: DevicePath;
}

export interface FoundFile {
  readonly place: Place;
  readonly volume: Volume;
  readonly path: string;
  readonly contents: ByteSource;
}

const ubootNode = (...data: Uint8Array[]) => pathNode("vendorHardware", guidBytes(GUIDS.uboot), ...data);

function controllerNodes({ interface: kind, number, removable }: EfiDisk): PathNode[] {
  if (kind === "mmc") return [0, 1].map(() => pathNode(removable ? "sd" : "emmc", leBytes(1, number)));
  if (kind === "scsi") return [pathNode("scsi", leBytes(2, number, 0))];
  if (kind === "nvme") return [pathNode("nvme", leBytes(4, number + 1, 0, 0))];
  if (kind === "usb") return [pathNode("usb", leBytes(1, number + 1, 0)), pathNode("controller", leBytes(4, 0))];
  return [ubootNode(leBytes(4, number))];
}

/** A real board has a node for each bus on the way, which a board file does not describe. */
export const diskPath = (shell: Shell, disk: EfiDisk): DevicePath => [
  ubootNode(new Uint8Array(shell.has("newer-efi-messages") ? 8 : 0)),
  ...controllerNodes(disk),
];

export const placesOf = (shell: Shell, disks: readonly EfiDisk[]): Place[] =>
  disks.flatMap((disk) =>
    disk.partitions.map((partition) => ({
      disk,
      partition,
      path: [...diskPath(shell, disk), ...(partition.number > 0 ? [partitionNode(partition)] : [])],
    })),
  );

export const removableFirst = (disks: readonly EfiDisk[]): EfiDisk[] =>
  disks.toSorted((a, b) => Number(b.removable) - Number(a.removable));

const sameNode = (a: PathNode, b: PathNode | undefined) => a.kind === b?.kind && equalBytes(a.data, b.data);

/** Where a path leads. A partition's node alone decides, so a path that a real board wrote works too. */
function placesAt(shell: Shell, disks: readonly EfiDisk[], path: DevicePath): Place[] {
  const device = path.filter(({ kind }) => kind !== NODES.file);
  if (device.length === 0) return placesOf(shell, removableFirst(disks));
  const onDisk = disks.filter((disk) => diskPath(shell, disk).every((node, i) => sameNode(node, device[i])));
  const partition = device.find(({ kind }) => kind === NODES.partition);
  if (!partition) return placesOf(shell, onDisk);
  return placesOf(shell, onDisk.length > 0 ? onDisk : disks).filter((place) => sameNode(partition, place.path.at(-1)));
}

export function openAt(place: Place, path: string): FoundFile | undefined {
  const volume = place.partition.volume();
  const contents = volume?.exists(path) ? volume.open(path) : undefined;
  return volume && contents && { place, volume, path, contents };
}

/** The files that a path may mean, best first. One that names only a disk means the removable-media program. */
export function* findFiles(shell: Shell, disks: readonly EfiDisk[], path: DevicePath): Generator<FoundFile> {
  const name = encodeUtf8(fileOf(path)) || `/EFI/BOOT/BOOT${targetOf(shell).name}.EFI`;
  for (const place of placesAt(shell, disks, path)) {
    const file = openAt(place, name);
    if (file) yield file;
  }
}
