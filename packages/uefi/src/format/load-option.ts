import { concatBytes, getLe, guidBytes, InputError, leBytes, readGuid } from "@dryboot/bytes";
import { type DevicePath, encodePaths, NODES, pathNode, readPaths } from "./device-path.ts";
import { GUIDS } from "./guids.ts";
import { encodeWide, readWide } from "./text.ts";

export const ACTIVE = 1;

/** What a `Boot####` variable holds. */
export interface LoadOption {
  readonly attributes: number;
  readonly label: string;
  readonly path: DevicePath;
  /** U-Boot's additions: more paths, each marked by a vendor node. */
  readonly initrd?: DevicePath;
  readonly tree?: DevicePath;
  /** Given to the program as its load options. */
  readonly data: Uint8Array;
}

export function encodeLoadOption({ attributes, label, path, initrd, tree, data }: LoadOption): Uint8Array {
  const marked = (guid: string, more?: DevicePath) =>
    more ? [[pathNode("vendorMedia", guidBytes(guid)), ...more]] : [];
  const paths = encodePaths([path, ...marked(GUIDS.initrd, initrd), ...marked(GUIDS.deviceTree, tree)]);
  return concatBytes([leBytes(4, attributes), leBytes(2, paths.length), encodeWide(label), paths, data]);
}

export function readLoadOption(bytes: Uint8Array): LoadOption {
  const label = readWide(bytes, 6);
  const start = 6 + 2 * label.length + 2;
  const end = start + getLe(bytes, 4, 2);
  if (end > bytes.length) throw new InputError(`a load option needs ${end} bytes, and has ${bytes.length}`);
  const [path = [], ...others] = readPaths(bytes.subarray(start, end));
  const marked = (guid: string) =>
    others.find(([first]) => first?.kind === NODES.vendorMedia && readGuid(first.data, 0) === guid)?.slice(1);
  const [initrd, tree] = [marked(GUIDS.initrd), marked(GUIDS.deviceTree)];
  return { attributes: getLe(bytes, 0, 4), label, path, initrd, tree, data: bytes.subarray(end) };
}
