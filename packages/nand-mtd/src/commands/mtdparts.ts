import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { endOf, type Mtd } from "../driver/mtd.ts";
import type { Flash } from "./flash.ts";
import { firstOf, nameOf, type PartitionList } from "./partition-list.ts";
import { insertPartition, type ListedPartition, takeDevice, takeDeviceName } from "./partition-text.ts";
import { complain, refuse } from "./refuse.ts";

const HELP = `- list the partitions
mtdparts add DEVICE SIZE[@OFFSET] NAME [ro] - add one, such as: add nand0 4m kernel
mtdparts add.spread DEVICE SIZE[@OFFSET] NAME [ro] - the same, made larger by its bad blocks
mtdparts del PARTITION - remove one, by name or as nand0,1
mtdparts delall - remove them all
mtdparts default - go back to the built-in ones
mtdparts spread - move and grow them all, so that bad blocks take no room from any

The list is kept in two variables, such as:
    mtdids=nand0=flash
    mtdparts=flash:512k(boot)ro,4m@1m(kernel),-(rootfs)`;

const DESCRIPTION_LIMIT = 64;

const wide = (value: number) => `0x${hex(value, 8)}`;

function show(shell: Shell, { devices, active }: PartitionList): Status {
  for (const { id, partitions } of devices) {
    shell.print(`\ndevice ${id.name} <${id.linuxName}>, # parts = ${partitions.length}\n`);
    shell.print(" #: name\t\tsize\t\toffset\t\tmask_flags\n");
    for (const [i, { name, size, offset, readOnly }] of partitions.entries()) {
      shell.print(`${String(i).padStart(2)}: ${name.padEnd(20)}${wide(size)}\t${wide(offset)}\t${Number(readOnly)}\n`);
    }
  }
  if (devices.length === 0) shell.print("no partitions defined\n");
  if (active) {
    const { name, size, offset } = active.partition;
    shell.print(`\nactive partition: ${nameOf(active)} - (${name}) ${wide(size)} @ ${wide(offset)}\n`);
  }
  const { mtdids = "", mtdparts = "" } = shell.board.environment.defaults;
  shell.print(`\ndefaults:\nmtdids  : ${mtdids}\nmtdparts: ${mtdparts}\n`);
  return SUCCESS;
}

/** Grows a partition by its bad blocks, and by those that follow it, so that the next one starts on a good block. */
function spreadOne(shell: Shell, whole: Mtd, partition: ListedPartition): ListedPartition {
  const { offset, size, name } = partition;
  if (!whole.nand) return partition;
  const end = endOf(whole.pieces(offset, size), size) ?? Math.max(offset, whole.size);
  const next = whole.pieces(end, 1).find(({ bad }) => !bad)?.offset;
  // U-Boot says so of any partition with no good block after it, even one that is whole.
  if (next === undefined) shell.print(`truncated partition ${name} to ${end - offset} bytes\n`);
  return { ...partition, size: (next ?? end) - offset };
}

function spread(shell: Shell, list: PartitionList): Status {
  let { active } = list;
  for (const device of list.devices) {
    let next = 0;
    for (const [i, old] of device.partitions.entries()) {
      const partition = spreadOne(shell, device.id.whole, { ...old, offset: Math.max(old.offset, next) });
      device.partitions[i] = partition;
      next = partition.offset + partition.size;
      if (old === active?.partition) active = { device, partition };
    }
  }
  list.activate(shell, active);
  return list.save(shell) ? SUCCESS : FAILURE;
}

function add(shell: Shell, list: PartitionList, [verb, where = "", size, name, flag = ""]: readonly string[]): Status {
  const taken = takeDeviceName(where);
  if (typeof taken === "string") return refuse(shell, taken);
  const id = list.ids.find((candidate) => candidate.name === taken.name);
  if (!id) return refuse(shell, `no such device ${where} defined in mtdids variable`);
  const text = `${id.linuxName}:${size}(${name})`;
  if (text.length + (flag.length === 2 ? 2 : 0) >= DESCRIPTION_LIMIT)
    return refuse(shell, "too long partition description");
  const parsed = takeDevice(text + flag, list.ids, list.devices);
  if (typeof parsed === "string") return refuse(shell, parsed);
  const { partitions } = parsed.device;
  if (verb === "add.spread" && partitions[0]) partitions[0] = spreadOne(shell, id.whole, partitions[0]);
  const device = list.devices.find((known) => known.id === id);
  if (!device) list.devices.push(parsed.device);
  const place = device && partitions[0] && insertPartition(device, partitions[0]);
  if (typeof place === "string") return refuse(shell, place);
  list.activate(shell, list.active);
  return list.save(shell) ? SUCCESS : FAILURE;
}

function remove(shell: Shell, list: PartitionList, name: string): Status {
  const found = list.find(shell, name);
  if (!found) return refuse(shell, `partition ${name} not found`);
  const { device, partition } = found;
  const wasActive = partition === list.active?.partition;
  device.partitions.splice(device.partitions.indexOf(partition), 1);
  if (device.partitions.length === 0) list.devices.splice(list.devices.indexOf(device), 1);
  else if (wasActive) shell.print("current partition deleted, resetting current to 0\n");
  list.activate(shell, wasActive ? firstOf(device) : list.active);
  return list.save(shell) ? SUCCESS : FAILURE;
}

function reset(shell: Shell, list: PartitionList): Status {
  for (const name of ["mtdids", "mtdparts", "partition"]) shell.env.set(name, undefined);
  list.takesDefault = true;
  list.refresh(shell);
  return SUCCESS;
}

function removeAll(shell: Shell, list: PartitionList): Status {
  list.refresh(shell);
  shell.env.set("mtdparts", undefined);
  list.clear(shell);
  return SUCCESS;
}

export const partitionCommands = (flash: Flash): Command[] => [
  {
    name: "mtdparts",
    maxArgs: 6,
    usage: "list and change flash partitions",
    help: HELP,
    async run(shell, [, ...words]) {
      const { list } = flash;
      const [verb = "", name = ""] = words;
      const alone = words.length === 1 ? verb : undefined;
      await flash.notice(shell);
      if (alone === "default") return reset(shell, list);
      if (alone === "delall") return removeAll(shell, list);
      if (!list.refresh(shell)) return FAILURE;
      if (words.length === 0) return show(shell, list);
      if (words.length >= 4 && verb.startsWith("add")) return add(shell, list, words);
      if (words.length === 2 && verb === "del") return remove(shell, list, name);
      return alone === "spread" ? spread(shell, list) : USAGE;
    },
  },
  {
    name: "chpart",
    maxArgs: 2,
    usage: "choose the active flash partition",
    help: "PARTITION\n    by name, or as nand0,1",
    async run(shell, [, name]) {
      const { list } = flash;
      await flash.notice(shell);
      if (!list.refresh(shell)) return FAILURE;
      const choice = name === undefined ? complain(shell, "no partition id specified") : list.find(shell, name);
      if (!choice) return FAILURE;
      list.activate(shell, choice);
      shell.print(`partition changed to ${nameOf(choice)}\n`);
      return SUCCESS;
    },
  },
];
