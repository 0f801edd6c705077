import { hex } from "@dryboot/bytes";
import { takeEntries, withoutPrefix } from "../format/mtdparts.ts";
import type { Log } from "./errno.ts";
import { Mtd } from "./mtd.ts";
import type { MtdDevice, Partition } from "./mtd-device.ts";

/** The values of the two variables, and how to read them. */
export interface PartitionVariables {
  readonly mtdids: string;
  readonly mtdparts: string;
  /** Whether a size of `-` counts from the partition's own offset, or from the sum of the sizes before it. */
  readonly restFromOffset: boolean;
}

export interface TableDevice {
  readonly whole: Mtd;
  /** From the device tree. They count only while `mtdparts` gives the device none. */
  readonly fixed: readonly Partition[];
  partitions: Mtd[];
}

const MAX_NAME_LENGTH = 19;

/** Every MTD device and partition, by name and number. */
export class MtdTable {
  readonly devices: TableDevice[] = [];
  /** Partitions that must stay, because UBI is attached to them. */
  readonly inUse = new Set<Mtd>();
  readonly #numbered: (Mtd | undefined)[] = [];
  /** What the partitions were made from, unless they must be made again. */
  #source: string | undefined;

  add(device: MtdDevice, fixed: readonly Partition[] = []): void {
    this.devices.push({ whole: this.#register(new Mtd(device)), fixed, partitions: [] });
    this.#source = undefined;
  }

  get all(): Mtd[] {
    return this.#numbered.filter((mtd) => mtd !== undefined);
  }

  /** The N of `mtdN`. */
  numberOf(mtd: Mtd): number {
    return this.#numbered.indexOf(mtd);
  }

  /** By name, or for a whole device by its path in the device tree. Of several, the last. */
  find(name: string, log: Log): Mtd | undefined {
    const byPath = this.devices.filter(({ whole }) => whole.device.node?.path === name).map(({ whole }) => whole);
    const found = this.all.filter((mtd) => mtd.name === name || byPath.includes(mtd));
    log(`\nWarning: MTD name "${name}" is not unique!\n\n`.repeat(Math.max(0, found.length - 1)));
    return found.at(-1);
  }

  /** Brings the partitions up to date with the variables. */
  update(variables: PartitionVariables, log: Log): void {
    const source = JSON.stringify([variables.mtdids, variables.mtdparts]);
    if (source === this.#source) return;
    this.#source = source;
    for (const device of this.devices) {
      if (this.#clear(device)) continue;
      log(`"${device.whole.name}" partitions still in use, can't delete them\n`);
      this.#source = undefined;
    }
    const fault = this.#parse(variables, log);
    if (fault) log(`${fault}\nFailed parsing MTD partitions from mtdparts!\n`);
    for (const device of this.devices) if (device.partitions.length === 0) this.#divide(device, device.fixed, log);
  }

  #parse({ mtdids, mtdparts, restFromOffset }: PartitionVariables, log: Log): string | undefined {
    for (let text = withoutPrefix(mtdparts); text !== ""; ) {
      const [, name, list = ""] = /^([^:;]*):(.*)$/s.exec(text) ?? [];
      if (name === undefined) return `Wrong mtdparts: ${text}`;
      if (name.length > MAX_NAME_LENGTH) return `MTD name too long: ${text}`;
      text = text.replace(/^[^;]*;?/, "");
      const ids = mtdids.split(",").map((id) => id.split("="));
      const alias = ids.find(([, linuxName]) => linuxName === name)?.[0];
      const device = [name, alias]
        .map((wanted) => this.devices.find(({ whole }) => whole.name === wanted))
        .find(Boolean);
      if (!device) log(`Could not find a valid device for ${name}\n`);
      if (!device || !this.#clear(device)) continue;
      const partitions = placeEntries(list, device.whole, restFromOffset);
      if (typeof partitions === "string") return `${partitions}\nCould not parse device ${device.whole.name}`;
      this.#divide(device, partitions, log);
    }
    return undefined;
  }

  #divide(device: TableDevice, partitions: readonly Partition[], log: Log): void {
    device.partitions = partitions.map((partition) => this.#register(fit(device.whole, partition, log)));
  }

  #clear(device: TableDevice): boolean {
    if (device.partitions.some((partition) => this.inUse.has(partition))) return false;
    for (const partition of device.partitions.splice(0)) this.#numbered[this.numberOf(partition)] = undefined;
    return true;
  }

  #register(mtd: Mtd): Mtd {
    const gap = this.#numbered.indexOf(undefined);
    this.#numbered[gap < 0 ? this.#numbered.length : gap] = mtd;
    return mtd;
  }
}

function placeEntries(
  list: string,
  { size: deviceSize, writeSize }: Mtd,
  restFromOffset: boolean,
): Partition[] | string {
  const { entries, fault } = takeEntries(list, "mtd");
  if (fault) return fault;
  // Unlike Linux and the `mtdparts` command, the MTD core adds up the sizes and forgets any `@offset` before.
  let next = 0;
  const partitions = entries.map(
    ({ name, readOnly, offset = next, size = deviceSize - (restFromOffset ? offset : next) }) => {
      next += size;
      return { name, readOnly, offset, size };
    },
  );
  const uneven = partitions.some(({ size }) => size === 0 || size % writeSize !== 0);
  return uneven ? `Partition size must be a multiple of ${writeSize}` : partitions;
}

/** A partition cut down to what the device allows. */
function fit(whole: Mtd, partition: Partition, log: Log): Mtd {
  const warn = (text: string) => log(`mtd: partition "${partition.name}" ${text}\n`);
  const room = whole.size - partition.offset;
  if (room <= 0) {
    warn("is out of reach -- disabled");
    return new Mtd(whole.device, { ...partition, offset: 0, size: 0 });
  }
  if (partition.size > room)
    warn(`extends beyond the end of device "${whole.name}" -- size truncated to 0x${hex(room)}`);
  const mtd = new Mtd(whole.device, { ...partition, size: Math.min(partition.size || room, room) });
  if (mtd.readOnly && !partition.readOnly) {
    const edge = mtd.offset % mtd.eraseSize ? "start on an erase block boundary" : "end on an erase block";
    warn(`doesn't ${edge} -- force read-only`);
  }
  // Making a partition counts its bad blocks, which is what starts the scan.
  mtd.isBad(0);
  return mtd;
}
