import type { Shell } from "@dryboot/ucmd-core";
import type { MtdTable } from "../driver/mtd-table.ts";
import { takeNumber, withoutPrefix } from "../format/mtdparts.ts";
import {
  type DeviceId,
  formatDevice,
  type ListedDevice,
  type ListedPartition,
  parseDevices,
  parseIds,
  takeDeviceName,
} from "./partition-text.ts";
import { complain } from "./refuse.ts";

export interface Choice {
  readonly device: ListedDevice;
  readonly partition: ListedPartition;
}

const IDS_LIMIT = 128;
const PARTS_LIMIT = 512;
const PARTITION_LIMIT = 16;

/** The partitions of the `mtdparts` command, which follow `$mtdids`, `$mtdparts` and `$partition`. */
export class PartitionList {
  ids: readonly DeviceId[] = [];
  devices: ListedDevice[] = [];
  active: Choice | undefined;
  /** Whether a missing `$mtdparts` is taken from the defaults. That happens once. */
  takesDefault = true;
  readonly #table: MtdTable;
  readonly #seen = { ids: "", parts: "", partition: "" };

  constructor(table: MtdTable) {
    this.#table = table;
  }

  /** Reads the variables again if they have changed. Returns false, having said why, if they are wrong. */
  refresh(shell: Shell): boolean {
    const fault = this.#refresh(shell);
    if (fault !== undefined) complain(shell, fault);
    return fault === undefined;
  }

  /** By name, or as `nand0,1`. Prints why if there is none. */
  find(shell: Shell, text: string): Choice | undefined {
    for (const device of this.devices) {
      const partition = device.partitions.find(({ name }) => name === text);
      if (partition) return { device, partition };
    }
    const taken = takeDeviceName(text);
    if (typeof taken === "string") return complain(shell, taken);
    if (!/^,./s.test(taken.rest)) return complain(shell, "no partition number specified");
    const [number, rest] = takeNumber(taken.rest.slice(1));
    if (rest) return complain(shell, `unexpected trailing character '${rest.charAt(0)}'`);
    const device = this.devices.find(({ id }) => id.name === taken.name);
    if (!device) return complain(shell, `no such device ${taken.name}`);
    const partition = device.partitions[number % 256];
    if (partition) return { device, partition };
    const { name, linuxName } = device.id;
    return complain(
      shell,
      `invalid partition number ${number % 256} for device ${name} (${linuxName})\nno such partition`,
    );
  }

  /** Makes a partition the active one, by default the first, and sets the variables that name it. */
  activate({ env }: Shell, choice = firstOf(this.devices[0])): void {
    this.active = choice;
    this.#seen.partition = choice ? nameOf(choice) : "";
    const all = this.devices.flatMap(({ partitions }) => partitions);
    env.set("partition", this.#seen.partition);
    env.set("mtddevnum", choice && String(all.indexOf(choice.partition)));
    env.set("mtddevname", choice?.partition.name);
  }

  clear(shell: Shell): void {
    this.devices = [];
    this.#seen.parts = "";
    this.activate(shell);
  }

  /** Writes the list back to `$mtdparts` after a change. Returns whether it fits. */
  save(shell: Shell): boolean {
    const text = this.devices.map(formatDevice).join(";");
    const fits = text.length < PARTS_LIMIT;
    this.#seen.parts = fits ? text : "";
    shell.env.set("mtdparts", this.#seen.parts);
    if (!fits) shell.print("generated mtdparts too long, resetting to null\n");
    return fits;
  }

  #refresh(shell: Shell): string | undefined {
    const { env } = shell;
    const { defaults } = shell.board.environment;
    const seen = this.#seen;
    const wanted = env.get("partition")?.slice(0, PARTITION_LIMIT);
    const ids = env.get("mtdids") ?? defaults.mtdids ?? "";
    env.set("mtdids", ids);
    if (ids.length >= IDS_LIMIT) return `mtdids too long (> ${IDS_LIMIT})`;
    const parts = env.get("mtdparts") ?? this.#missingParts(shell);
    if (parts && parts.length >= PARTS_LIMIT) return `mtdparts too long (> ${PARTS_LIMIT})`;

    const idsChanged = ids === "" || ids !== seen.ids;
    const idsFault = idsChanged ? this.#takeIds(shell, ids) : undefined;
    if (idsFault !== undefined) return idsFault;
    if (parts === undefined) {
      if (seen.parts) this.clear(shell);
      return undefined;
    }
    if (idsChanged || parts === "" || parts !== seen.parts) {
      this.clear(shell);
      const devices = parseDevices(withoutPrefix(parts), this.ids);
      if (typeof devices === "string") return devices;
      this.devices = devices;
      seen.parts = parts;
      this.activate(shell);
    }
    const choice = wanted && wanted !== seen.partition ? this.find(shell, wanted) : undefined;
    if (choice || !wanted) this.activate(shell, choice ?? this.active);
    return undefined;
  }

  #takeIds(shell: Shell, text: string): string | undefined {
    const ids = parseIds(text, this.#table);
    const wrong = typeof ids === "string";
    this.ids = wrong ? [] : ids;
    this.#seen.ids = wrong ? "" : text;
    if (wrong) this.clear(shell);
    return wrong ? ids : undefined;
  }

  #missingParts(shell: Shell): string | undefined {
    if (!this.takesDefault) return complain(shell, "mtdparts variable not set, see 'help mtdparts'");
    const parts = shell.board.environment.defaults.mtdparts ?? "";
    this.takesDefault = !shell.env.set("mtdparts", parts);
    return parts;
  }
}

export function firstOf(device: ListedDevice | undefined): Choice | undefined {
  const partition = device?.partitions[0];
  return partition && device && { device, partition };
}

/** Such as `nand0,1`. */
export const nameOf = ({ device, partition }: Choice): string =>
  `${device.id.name},${device.partitions.indexOf(partition)}`;
