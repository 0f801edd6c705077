import { hex } from "@dryboot/bytes";
import { type Command, type Shell, USAGE } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { attempt, fail } from "../format/device.ts";
import { encodeMbr, type MbrPlan, readMbr } from "../format/partitions/mbr.ts";
import type { DisksOf } from "./disks.ts";
import { parseScaled, parseSectors, runOnDisk, splitLayout } from "./layout-text.ts";

/** Before the first partition, and before each logical one. */
const GAP = 2048;
const EXTENDED = 0x05;

function parse(shell: Shell, text: string | undefined): { diskId: number; plans: MbrPlan[] } {
  const read = () => {
    const { diskId, clauses } = splitLayout(text ?? fail());
    const plans = clauses.map((clause) => ({
      start: parseSectors(clause.get("start")),
      sectors: parseSectors(clause.get("size") ?? fail()),
      type: parseScaled(clause.get("id") ?? fail()) & 0xff,
      bootable: clause.bootable,
    }));
    return { diskId: parseScaled(diskId), plans };
  };
  return attempt(shell, read) ?? fail(`MBR: failed to setup partitions from "${text ?? "<NULL>"}"\n`);
}

/** Fills in the starts and sizes left at 0. One with no size takes what those after it leave. */
function pack(plans: readonly MbrPlan[], first: number, end: number, gap: number): MbrPlan[] {
  let next = first;
  return plans.map((plan, i) => {
    const later = plans.slice(i + 1);
    const fixed = later.find(({ start }) => start > 0);
    const floating = fixed ? later.slice(0, later.indexOf(fixed)) : later;
    const limit = (fixed ? fixed.start - gap : end) - floating.reduce((sum, { sectors }) => sum + sectors + gap, 0);
    const start = plan.start || next + gap;
    next = plan.sectors ? start + plan.sectors : limit;
    return { ...plan, start, sectors: next - start };
  });
}

function write(shell: Shell, disk: Disk, text: string | undefined): void {
  const { diskId, plans } = parse(shell, text);
  const primary = pack(plans.slice(0, 4), GAP, disk.sectors, 0);
  const container = primary.findLast(({ type }) => type === EXTENDED);
  if (plans.length > 4 && !container) {
    fail("extended partition is needed for more than 4 partitions\nMBR: failed to layout partitions on the device\n");
  }
  const logical = container ? pack(plans.slice(4), container.start, container.start + container.sectors, GAP) : [];
  for (const [sector, data] of encodeMbr(diskId, [...primary, ...logical])) {
    if (disk.write(sector, data)) continue;
    shell.print(`write_mbr_partitions: failed writing '${sector ? "EBR" : "MBR"}' (1 blks at 0x${hex(sector)})\n`);
    fail("MBR: failed to write partitions to the device\n");
  }
  disk.scanTable();
}

function verify(shell: Shell, disk: Disk, text: string | undefined): void {
  const { plans } = parse(shell, text);
  const { partitions, fault } = readMbr(disk, disk.number, "");
  plans.forEach(({ start, sectors, type }, i) => {
    const found = partitions.find(({ number }) => number === i + 1) ?? fail(fault);
    if ((sectors && found.sectors !== sectors) || (start && found.start !== start) || found.type !== type) fail();
  });
}

export function mbrCommand(disksOf: DisksOf): Command {
  return {
    name: "mbr",
    repeatable: true,
    usage: "write or check an MBR partition table",
    help: `write|verify interface dev [layout]
    - the default layout is $mbr_parts, such as
      uuid_disk=0x1234abcd;start=4M,size=64M,bootable,id=0x0e;size=-,id=0x83`,
    run(shell, argv) {
      const [, verb, , , text = shell.env.get("mbr_parts")] = argv;
      if (argv.length < 4 || argv.length > 5) return USAGE;
      const act = (disk: Disk) => {
        shell.print(`MBR: ${verb} `);
        (verb === "write" ? write : verify)(shell, disk, text);
      };
      return runOnDisk(shell, disksOf(shell), "mbr", argv, verb === "write" || verb === "verify" ? act : undefined);
    },
  };
}
