import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, type Status, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { isUuid } from "../format/fields.ts";
import type { Partition } from "../format/partitions/partition.ts";
import { printPartitions, TABLE_NAMES } from "./describe.ts";
import type { Disks, DisksOf } from "./disks.ts";
import { answer } from "./replies.ts";

type Verb = (shell: Shell, disks: Disks, args: readonly string[]) => Status;

function pick(shell: Shell, disk: Disk, text: string): Partition | undefined {
  const { value, end } = scanNumber(text, 0);
  if (end === text.length) return disk.partition(Number(value));
  if (!isUuid(text) || !shell.has("part-names-and-uuids")) return disk.partitionNamed(text);
  return disk.partitions().find(({ uuid }) => uuid === text.toLowerCase());
}

/** A verb that takes `dev:part`. */
const ofPlace =
  (show: (partition: Partition) => string): Verb =>
  (shell, disks, [interfaceName = "", text, variable, ...extra]) => {
    if (text === undefined || extra.length > 0) return USAGE;
    const place = disks.openPartition(interfaceName, text, { wholeDisk: false });
    return place ? answer(shell, show(place.partition), variable) : FAILURE;
  };

/** A verb that takes the device and the partition as two words. */
const ofPartition =
  (show: (partition: Partition) => string): Verb =>
  (shell, disks, [interfaceName = "", device = "", text, variable, ...extra]) => {
    if (text === undefined || extra.length > 0) return USAGE;
    const disk = disks.openDevice(interfaceName, device);
    const partition = disk && pick(shell, disk, text);
    return partition ? answer(shell, show(partition), variable) : FAILURE;
  };

const list: Verb = (shell, disks, [interfaceName = "", device, ...rest]) => {
  if (device === undefined) return USAGE;
  const end = rest.findIndex((word) => word !== "-bootable");
  const variable = rest[end];
  if (variable?.startsWith("-")) shell.print(`Unknown option ${variable}\n`);
  if (variable?.startsWith("-") || end !== rest.length - 1) return USAGE;
  const disk = disks.openDevice(interfaceName, device);
  if (!disk) return FAILURE;
  if (variable === undefined) {
    printPartitions(shell, disk);
    return SUCCESS;
  }
  const chosen = disks.searched(disk).filter(({ bootable }) => bootable || end === 0);
  return answer(shell, chosen.map(({ number }) => hex(number)).join(" "), variable);
};

const set: Verb = (shell, disks, [interfaceName = "", device = "", type]) => {
  if (type === undefined) return USAGE;
  const disk = disks.openDevice(interfaceName, device);
  if (!disk) {
    shell.print(`** Bad device specification ${interfaceName} ${device} **\n`);
    return FAILURE;
  }
  disk.tableKind = (["mbr", "gpt"] as const).find((kind) => TABLE_NAMES[kind] === type.toUpperCase());
  if (!disk.tableKind) {
    shell.print(`Unknown partition type '${type}'\n`);
    return FAILURE;
  }
  printPartitions(shell, disk);
  return SUCCESS;
};

const VERBS = new Map<string, Verb>([
  ["uuid", ofPlace(({ uuid }) => uuid)],
  ["type", ofPlace(({ type }) => (typeof type === "string" ? type : ""))],
  ["list", list],
  ["start", ofPartition(({ start }) => hex(start))],
  ["size", ofPartition(({ sectors }) => hex(sectors))],
  ["number", ofPartition(({ number }) => `0x${hex(number)}`)],
  ["name", ofPartition(({ name }) => name)],
  ["set", set],
  ["types", (shell) => answer(shell, "Supported partition tables: EFI, DOS", undefined)],
]);

export function partCommand(disksOf: DisksOf): Command {
  return {
    name: "part",
    repeatable: true,
    usage: "look at a disk's partitions",
    help: `list interface dev [[-bootable] variable] - print the table, or store the partitions' numbers
part uuid|type interface dev:part [variable] - a partition's UUID, or its GPT type
part start|size|number|name interface dev part [variable] - part is a number, a name or a UUID
part set interface dev dos|efi - read the table as this kind
part types - list the kinds of table`,
    complete: (_, argv) => (argv.length <= 2 ? [...VERBS.keys()] : []),
    run(shell, [, verb = "", ...args]) {
      if ((verb === "name" || verb === "set") && !shell.has("part-names-and-uuids")) return USAGE;
      return VERBS.get(verb)?.(shell, disksOf(shell), args) ?? USAGE;
    },
  };
}
