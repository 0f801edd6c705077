import { Random } from "@dryboot/bytes";
import { type Command, parseDecimal, parseSigned, type Shell, USAGE } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { checkedGpt, repairGpt, writeGpt } from "../driver/gpt-table.ts";
import { gptRewritten } from "../findings.ts";
import { fail, succeeds } from "../format/device.ts";
import { type GptPlan, LEGACY_BOOTABLE } from "../format/partitions/gpt.ts";
import { GPT_TYPES } from "../format/partitions/gpt-types.ts";
import { SECTOR } from "../model/medium.ts";
import type { DisksOf } from "./disks.ts";
import { formatGptLayout, LONGEST_NAME, parseGptLayout } from "./gpt-layout.ts";
import { runOnDisk } from "./layout-text.ts";
import { answer } from "./replies.ts";

interface Job {
  readonly shell: Shell;
  readonly disk: Disk;
  readonly random: Random;
}

type Verb = (job: Job, first?: string, second?: string) => void;

const TOO_LONG = `Names longer than ${LONGEST_NAME} characters are truncated.\n`;
const EFI_SYSTEM = 0xef;

/** The partitions as U-Boot holds them: with no gaps in their numbers, and of their attributes only the boot flag. */
function plansOf(disk: Disk): GptPlan[] {
  if (!disk.tableKind) disk.scanTable();
  const plans =
    disk.tableKind === "gpt"
      ? (disk.gpt()?.partitions() ?? []).map((each) => ({ ...each, attributes: each.attributes & LEGACY_BOOTABLE }))
      : disk
          .partitions()
          .map((each) => ({ ...each, type: "", attributes: BigInt(each.bootable && each.type !== EFI_SYSTEM) }));
  return plans.length > 0 ? plans : fail("** No valid partitions found **\n");
}

/** `gpt setenv` and `gpt enumerate` look for a GPT first, whatever kind of table U-Boot believes the disk has. */
const namedPartitions = (disk: Disk) => disk.gpt()?.partitions() ?? disk.partitions();

function printPlans(shell: Shell, plans: readonly GptPlan[]): void {
  const mebibytes = (sectors: number) => `${Math.floor((sectors * SECTOR) / 2 ** 20)}MiB`;
  plans.forEach(({ start, sectors, name, attributes, uuid, type }, i) => {
    shell.print(
      `Partition ${i + 1}:\nStart ${mebibytes(start)}, size ${mebibytes(sectors)}\nBlock size ${SECTOR}, name ${name}\n`,
    );
    shell.print(
      `Type U-Boot, bootable ${attributes ? 1 : 0}\nUUID ${uuid}\n${shell.has("gpt-extras") ? `Type GUID ${type}\n` : ""}\n`,
    );
  });
}

/** Changes the table by writing it anew from what U-Boot holds of it. */
function rewrite({ shell, disk }: Job, change: (plans: GptPlan[]) => GptPlan[]): void {
  const table = disk.gpt() ?? fail();
  const keepsTypes = shell.has("gpt-extras");
  const plans = change(
    plansOf(disk).map((plan) => (keepsTypes ? plan : { ...plan, type: GPT_TYPES.data, attributes: 0n })),
  );
  const before = table.partitions();
  const losses = [
    before.some(({ number }, i) => number !== i + 1) && "renumbers its partitions",
    before.some(({ attributes }) => attributes & ~(keepsTypes ? LEGACY_BOOTABLE : 0n)) && "clears their attributes",
    !keepsTypes && before.some(({ type }) => type !== GPT_TYPES.data) && "resets their types",
    table.fields.self === 1 && table.fields.entriesAt !== 2 && "moves its entries to sector 2",
  ].filter(Boolean);
  if (losses.length > 0) shell.report(gptRewritten(`Rewriting the GPT of ${disk.name} also ${losses.join(", and ")}`));
  writeGpt(disk, table.diskGuid, plans);
}

/** A verb that takes two words, rewrites the table, and prints the new one. */
const edit =
  (change: (plans: GptPlan[], first: string, second: string) => GptPlan[]): Verb =>
  (job, first, second) => {
    if (first === undefined || second === undefined) fail();
    rewrite(job, (plans) => change(plans, first, second));
    const plans = plansOf(job.disk);
    job.shell.print(`new partition table with ${plans.length} partitions is:\n`);
    printPlans(job.shell, plans);
  };

function compare({ shell, disk, random }: Job, text: string | undefined): void {
  if (text === undefined) shell.print("No partition list provided - only basic check\n");
  const plans = text === undefined ? [] : parseGptLayout(shell, random, text).plans;
  const partitions = checkedGpt(disk).partitions();
  plans.forEach(({ name, start, sectors }, i) => {
    const found = partitions.find(({ number }) => number === i + 1) ?? { fullName: "", start: 0, sectors: 1 };
    const differs = (what: string, actual: number, wanted: number) =>
      fail(`Partition ${name} ${what}: ${actual} does not match ${wanted}!\n`);
    if (found.fullName !== name) fail(`Partition name: ${found.fullName} does not match ${name}!\n`);
    if (sectors === 0 && i === plans.length - 1) return;
    if (found.sectors !== sectors) differs("size", found.sectors, sectors);
    if (start !== 0 && found.start !== start) differs("start", found.start, start);
  });
}

const VERBS: Readonly<Record<string, Verb>> = {
  write({ shell, disk, random }, text = "") {
    shell.print("Writing GPT: ");
    const { diskGuid, plans } = parseGptLayout(shell, random, text);
    writeGpt(disk, diskGuid, plans);
    if (shell.has("gpt-extras")) disk.scanTable();
  },
  verify(job, text) {
    const matches = succeeds(job.shell, () => compare(job, text));
    job.shell.print("Verify GPT: ");
    if (!matches) fail();
  },
  repair({ shell, disk }) {
    shell.print("Repairing GPT: ");
    repairGpt(disk);
  },
  guid({ shell, disk }, variable) {
    answer(shell, (disk.gpt() ?? fail()).diskGuid, variable);
  },
  enumerate({ shell, disk }) {
    const names = namedPartitions(disk).map(({ name }) => name);
    shell.env.set("gpt_partition_list", names.join(" "));
  },
  setenv({ shell, disk }, name = "") {
    const { env } = shell;
    const found = shell.has("partition-name-gaps")
      ? namedPartitions(disk).find((each) => each.name === name)
      : disk.partitionNamed(name);
    const { start, sectors, number } = found ?? fail();
    const flagged = (disk.gpt()?.partitions() ?? plansOf(disk)).some(
      (plan) => plan.start === start && plan.attributes & LEGACY_BOOTABLE,
    );
    env.setHex("gpt_partition_addr", start);
    env.setHex("gpt_partition_size", sectors);
    env.set("gpt_partition_entry", number.toString(shell.has("gpt-extras") ? 16 : 10));
    env.set("gpt_partition_name", name);
    if (shell.has("gpt-extras")) env.set("gpt_partition_bootable", flagged ? "1" : "0");
  },
  read({ shell, disk }, variable) {
    const plans = plansOf(disk);
    if (variable === undefined) printPlans(shell, plans);
    else
      shell.env.set(
        variable,
        formatGptLayout((disk.gpt() ?? fail()).diskGuid, plans, { withTypes: shell.has("gpt-extras") }),
      );
  },
  swap: edit((plans, first, second) => {
    if (Math.max(first.length, second.length) > LONGEST_NAME) fail(TOO_LONG);
    const count = (wanted: string) => plans.filter(({ name }) => name === wanted).length;
    if (first === second || count(first) === 0 || count(first) !== count(second))
      fail("Cannot swap partition names except in pairs.\n");
    return plans.map((plan) => ({
      ...plan,
      name: plan.name === first ? second : plan.name === second ? first : plan.name,
    }));
  }),
  rename: edit((plans, which, name) => {
    const number = Number(parseSigned(which, 10));
    if (name.length > LONGEST_NAME) fail(TOO_LONG);
    if (number < 0 || number > plans.length) fail(`Illegal partition number ${which}\n`);
    return plans.with(number - 1, { ...(plans[number - 1] ?? fail()), name });
  }),
  transpose: edit((plans, first, second) => {
    const [a, b] = [parseDecimal(first) - 1, parseDecimal(second) - 1];
    if (a === b) fail("Cannot swap partition with itself\n");
    const [planA, planB] = [
      plans[a] ?? fail(`Illegal partition number ${first}\n`),
      plans[b] ?? fail(`Illegal partition number ${second}\n`),
    ];
    return plans.with(a, planB).with(b, planA);
  }),
  "set-bootable"(job, list = "") {
    const names = list.split(",").filter(Boolean);
    rewrite(job, (plans) => {
      for (const wanted of names) {
        if (!plans.some(({ name }) => name === wanted))
          job.shell.print(`Warning: No partition matching '${wanted}' found\n`);
      }
      return plans.map((plan) => ({ ...plan, attributes: names.includes(plan.name) ? LEGACY_BOOTABLE : 0n }));
    });
  },
};

export function gptCommand(disksOf: DisksOf): Command {
  let random: Random | undefined;
  return {
    name: "gpt",
    repeatable: true,
    usage: "write, check or change a GPT",
    help: `write|verify interface dev layout - such as "name=boot,size=64M,bootable;name=root,size=-,type=linux"
gpt repair interface dev - make a damaged copy of the table anew
gpt guid|read interface dev [variable] - the disk's GUID, or its layout
gpt enumerate interface dev - put the partitions' names in $gpt_partition_list
gpt setenv interface dev name - set $gpt_partition_addr, _size, _name, _entry and _bootable
gpt rename interface dev number name
gpt swap interface dev name name
gpt transpose interface dev number number
gpt set-bootable interface dev name[,name...]`,
    complete: (_, argv) => (argv.length <= 2 ? Object.keys(VERBS) : []),
    run(shell, argv) {
      const [, name = "", , , first, second] = argv;
      if (argv.length < 4 || argv.length > 6) return USAGE;
      const missing = (name === "transpose" || name === "set-bootable") && !shell.has("gpt-extras");
      const verb =
        Object.hasOwn(VERBS, name) && !missing && (name !== "write" || argv.length === 5) ? VERBS[name] : undefined;
      const act = (disk: Disk) => {
        random ??= new Random(shell.clock.now % 2 ** 32);
        verb?.({ shell, disk, random }, first, second);
      };
      return runOnDisk(shell, disksOf(shell), "gpt", argv, verb && act);
    },
  };
}
