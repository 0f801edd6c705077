import {
  concatBytes,
  decodeFields,
  encodeFields,
  getLe,
  guidBytes,
  hex,
  hexOfBytes,
  InputError,
  isUuid,
  leBytes,
  readGuid,
} from "@dryboot/bytes";
import { encodeWide, readWide } from "./text.ts";

/** Each kind of node, as its type and then its sub-type. */
export const NODES = {
  memory: 0x0103,
  vendorHardware: 0x0104,
  controller: 0x0105,
  scsi: 0x0302,
  usb: 0x0305,
  nvme: 0x0317,
  sd: 0x031a,
  emmc: 0x031d,
  partition: 0x0401,
  vendorMedia: 0x0403,
  file: 0x0404,
  end: 0x7fff,
} as const;

export interface PathNode {
  readonly kind: number;
  readonly data: Uint8Array;
}

/** The way to a device or a file, without the node that ends it. */
export type DevicePath = readonly PathNode[];

const PARTITION = { number: [0, 4], start: [4, 8], sectors: [12, 8], table: [36, 1], signed: [37, 1] } as const;
const SIGNATURE_AT = 20;

export const pathNode = (kind: keyof typeof NODES, ...parts: readonly Uint8Array[]): PathNode => ({
  kind: NODES[kind],
  data: concatBytes(parts),
});

export const fileNode = (path: string): PathNode => pathNode("file", encodeWide(path.replaceAll("/", "\\")));

/** `uuid` is a PARTUUID: a GUID, or an MBR's signature and the partition's number. */
export function partitionNode(partition: { number: number; start: number; sectors: number; uuid: string }): PathNode {
  const gpt = isUuid(partition.uuid);
  const signature = gpt ? guidBytes(partition.uuid) : leBytes(4, Number.parseInt(partition.uuid, 16) || 0);
  const signed = gpt ? 2 : Number(signature.some(Boolean));
  const data = encodeFields(PARTITION, new Uint8Array(38), { ...partition, table: gpt ? 2 : 1, signed });
  data.set(signature, SIGNATURE_AT);
  return pathNode("partition", data);
}

/** The file that a path ends in, with forward slashes. */
export const fileOf = (path: DevicePath): string =>
  path
    .filter(({ kind }) => kind === NODES.file)
    .map(({ data }) => readWide(data).replaceAll("\\", "/"))
    .join("/");

/** Paths end to end, each with its end node. */
export function encodePaths(paths: readonly DevicePath[]): Uint8Array {
  const nodes = paths.flatMap((path) => [...path, pathNode("end")]);
  return concatBytes(
    nodes.flatMap(({ kind, data }) => [Uint8Array.of(kind >> 8, kind), leBytes(2, data.length + 4), data]),
  );
}

export function readPaths(bytes: Uint8Array): DevicePath[] {
  const paths: DevicePath[] = [];
  let path: PathNode[] = [];
  for (let at = 0, length = 0; at < bytes.length; at += length) {
    length = getLe(bytes, at + 2, 2);
    if (length < 4 || at + length > bytes.length) break;
    const kind = (getLe(bytes, at, 1) << 8) | getLe(bytes, at + 1, 1);
    if (kind === NODES.end) {
      paths.push(path);
      path = [];
    } else {
      path.push({ kind, data: bytes.subarray(at + 4, at + length) });
    }
  }
  if (paths.length === 0) throw new InputError("a device path has no end node");
  return paths;
}

function partitionText(data: Uint8Array): string {
  const { number, start, sectors, table, signed } = decodeFields(PARTITION, data);
  const signatures = [`MBR,0x${hex(getLe(data, SIGNATURE_AT, 4), 8)}`, `GPT,${readGuid(data, SIGNATURE_AT)}`];
  return `HD(${number},${signatures[signed - 1] ?? `0x${hex(table, 2)},0`},0x${hex(start)},0x${hex(sectors)})`;
}

const vendorText = (data: Uint8Array) => [readGuid(data, 0), hexOfBytes(data.subarray(16))].filter(Boolean).join(",");
const hexAt = (data: Uint8Array, offset: number, size: number) => `0x${hex(getLe(data, offset, size))}`;

const TEXTS: Readonly<Record<number, (data: Uint8Array) => string>> = {
  [NODES.memory]: (data) => `MemoryMapped(${hexAt(data, 0, 4)},${hexAt(data, 4, 8)},${hexAt(data, 12, 8)})`,
  [NODES.vendorHardware]: (data) => `VenHw(${vendorText(data)})`,
  [NODES.controller]: (data) => `Ctrl(${hexAt(data, 0, 4)})`,
  [NODES.scsi]: (data) => `Scsi(${getLe(data, 0, 2)},${getLe(data, 2, 2)})`,
  [NODES.usb]: (data) => `USB(${hexAt(data, 0, 1)},${hexAt(data, 1, 1)})`,
  [NODES.nvme]: (data) => `NVMe(${hexAt(data, 0, 4)},${hexOfBytes(data.subarray(4, 12).toReversed(), "-")})`,
  [NODES.sd]: (data) => `SD(${getLe(data, 0, 1)})`,
  [NODES.emmc]: (data) => `eMMC(${getLe(data, 0, 1)})`,
  [NODES.partition]: partitionText,
  [NODES.vendorMedia]: (data) => `VenMedia(${vendorText(data)})`,
  [NODES.file]: (data) => readWide(data),
};

/** A path as U-Boot prints it. */
export const formatPath = (path: DevicePath): string =>
  path
    .map(({ kind, data }) => `/${TEXTS[kind]?.(data) ?? `UNKNOWN(${hex(kind >> 8, 4)},${hex(kind & 0xff, 4)})`}`)
    .join("");
