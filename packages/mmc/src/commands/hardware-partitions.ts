import { formatSize } from "@dryboot/bytes";
import { SECTOR } from "@dryboot/disk-fs";
import { say } from "@dryboot/disk-fs/commands";
import { FAILURE, parseDecimal, SUCCESS, type Subcommand, USAGE } from "@dryboot/ucmd-core";
import { type AreaRequest, mostEnhanced, type PartitioningMode, partition } from "../driver/partitioning.ts";
import { permanentChange } from "../findings.ts";
import type { Slots } from "./slots.ts";

const AREAS = ["user", "gp1", "gp2", "gp3", "gp4"];
const UNCHANGED: AreaRequest = { sectors: 0, start: 0, enhanced: false };

/** Reads `user enh START COUNT wrrel on gp1 COUNT enh complete`. A count of `-` takes what is left of `most`. */
function parse(args: readonly string[], most: number): { areas: AreaRequest[]; mode: PartitioningMode } | undefined {
  const [words, areas] = [[...args], AREAS.map(() => UNCHANGED)];
  let mode: PartitioningMode = "check";
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === "check" || word === "set" || word === "complete") {
      mode = word;
      continue;
    }
    const index = AREAS.indexOf(word);
    if (index < 0 || (index > 0 && words.length < 2)) return undefined;
    let area = { ...UNCHANGED, sectors: index > 0 ? parseDecimal(words.shift()) : 0 };
    while (words[0] === "enh" || words[0] === "wrrel") {
      if (words.shift() === "wrrel") {
        const value = words.shift();
        if (value !== "on" && value !== "off") return undefined;
        area = { ...area, reliable: value === "on" };
      } else if (index > 0) {
        area = { ...area, enhanced: true };
      } else {
        const [start, count] = [parseDecimal(words.shift()), words.shift()];
        if (count === undefined) return undefined;
        const rest = areas.slice(1).reduce((left, { sectors }) => left - sectors, most - start);
        area = { ...area, start, sectors: count === "-" ? rest >>> 0 : parseDecimal(count), enhanced: true };
      }
    }
    areas[index] = area;
  }
  return { areas, mode };
}

function describe({ sectors, start, enhanced, reliable }: AreaRequest, index: number): string {
  const size = formatSize(sectors * SECTOR);
  const [some, none, owner] =
    index === 0
      ? [
          `User Enhanced Start: ${formatSize(start * SECTOR)}\n\tUser Enhanced Size: ${size}`,
          "No enhanced user data area",
          "User partition",
        ]
      : [`GP${index} Capacity: ${size}${enhanced ? " ENH" : ""}`, `No GP${index} partition`, `GP${index}`];
  const reliability = reliable === undefined ? "" : `\t${owner} write reliability: ${reliable ? "on" : "off"}\n`;
  return `\t${sectors > 0 ? some : none}\n${reliability}`;
}

export function hardwarePartitionSubcommand(slots: Slots): Subcommand {
  return {
    name: "hwpartition",
    maxArgs: 28,
    repeatable: false,
    run(shell, argv) {
      const started = slots.startEmmc(shell, slots.current, "SD doesn't support partitioning");
      if (!started) return FAILURE;
      const request = parse(argv.slice(1), mostEnhanced(started.card));
      if (!request) return USAGE;
      shell.print(`Partition configuration:\n${request.areas.map(describe).join("")}`);
      const refusal = partition(started.card, request.areas, request.mode);
      if (refusal !== undefined) return say(shell, `${refusal}Failed!\n`, FAILURE);
      if (request.mode !== "complete") return SUCCESS;
      shell.report(permanentChange(`${started.disk.name} is now partitioned for good`));
      return say(shell, "Partitioning successful, power-cycle to make effective\n", SUCCESS);
    },
  };
}
