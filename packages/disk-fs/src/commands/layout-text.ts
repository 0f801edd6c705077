import { FAILURE, type Shell, type Status, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { fail, succeeds } from "../format/device.ts";
import { SECTOR } from "../model/medium.ts";
import type { Disks } from "./disks.ts";
import { say } from "./replies.ts";

/** The `key=value` pairs of one partition. A bare word, such as `bootable`, has no value. */
export class Clause {
  readonly #fields: readonly string[];

  constructor(text: string, skipsBlanks: boolean) {
    this.#fields = text.split(",").map((field) => (skipsBlanks ? field.replace(/^[ \t]+/, "") : field));
  }

  get(key: string): string | undefined {
    return this.#fields.find((field) => field.startsWith(`${key}=`))?.slice(key.length + 1);
  }

  get bootable(): boolean {
    return this.#fields.includes("bootable");
  }
}

/** Splits `uuid_disk=...;name=a,size=1M;name=b,size=-`, as `mbr` and `gpt` take it. */
export function splitLayout(text: string, { skipsBlanks = false } = {}): { diskId?: string; clauses: Clause[] } {
  const diskId = new Clause(text, skipsBlanks).get("uuid_disk")?.split(";", 1)[0];
  const parts = text.split(";").slice(diskId === undefined ? 0 : 1);
  if (parts.length === 0) fail("Error: is the partitions string NULL-terminated?\n");
  if (parts.length > 1 && parts.at(-1) === "") parts.pop();
  return { diskId, clauses: parts.map((part) => new Clause(part, skipsBlanks)) };
}

/** A number with perhaps K, M or G after it. */
export function parseScaled(text = ""): number {
  const { value, end } = scanNumber(text, 0);
  return Number(value) * 1024 ** (["k", "m", "g"].indexOf(text.charAt(end).toLowerCase()) + 1);
}

export const parseSectors = (text = ""): number => Math.floor(parseScaled(text) / SECTOR);

/** What `mbr` and `gpt` share: `COMMAND VERB INTERFACE DEV ...`, ending in `success!` or `error!`. */
export function runOnDisk(
  shell: Shell,
  disks: Disks,
  name: string,
  [, , interfaceName = "", device = ""]: readonly string[],
  action: ((disk: Disk) => void) | undefined,
): Status {
  const { value, end } = scanNumber(device, 10);
  if (end < device.length) return say(shell, `'${device}' is not a number\n`, USAGE);
  const disk = disks.find(interfaceName, Number(value));
  if (!disk?.select(0)) return say(shell, `do_${name}: ${interfaceName} dev ${value} NOT available\n`, FAILURE);
  if (!action) return USAGE;
  return succeeds(shell, () => action(disk), "error!\n") ? say(shell, "success!\n", SUCCESS) : FAILURE;
}
