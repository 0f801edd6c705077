import { hex, type Random } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { fail } from "../format/device.ts";
import { formatUuid } from "../format/fields.ts";
import { type GptPlan, LEGACY_BOOTABLE } from "../format/partitions/gpt.ts";
import { GPT_TYPES, gptTypeNamed } from "../format/partitions/gpt-types.ts";
import { SECTOR } from "../model/medium.ts";
import { parseSectors, splitLayout } from "./layout-text.ts";

export const LONGEST_NAME = 31;
const UUID_LENGTH = 36;
const INCOMPLETE = "Partition list incomplete\n";

function randomUuid(random: Random): string {
  const bytes = random.bytes(16);
  bytes[6] = ((bytes[6] ?? 0) & 0x0f) | 0x40;
  bytes[8] = ((bytes[8] ?? 0) & 0x3f) | 0x80;
  return formatUuid(bytes);
}

/** Reads the text that `gpt write` takes. A value may be `${variable}`; one that is not set is set to a new UUID. */
export function parseGptLayout(shell: Shell, random: Random, text: string): { diskGuid: string; plans: GptPlan[] } {
  const expand = (value: string | undefined) => {
    const name = value && /^\$\{(.+)\}$/s.exec(value)?.[1];
    if (!name) return value;
    if (shell.env.get(name) === undefined) shell.env.set(name, randomUuid(random));
    return shell.env.get(name);
  };
  const { diskId, clauses } = splitLayout(text, { skipsBlanks: shell.has("gpt-extras") });
  const diskGuid = expand(diskId) ?? randomUuid(random);
  const plans = clauses.map((clause, i): GptPlan => {
    const uuid = expand(clause.get("uuid")) ?? randomUuid(random);
    if (uuid.length > UUID_LENGTH) fail(`Wrong uuid format for partition ${i}\n${INCOMPLETE}`);
    const type = expand(clause.get("type")) || GPT_TYPES.data;
    if (type.length > UUID_LENGTH) fail(`Wrong type guid format for partition ${i}\n${INCOMPLETE}`);
    const name = expand(clause.get("name"));
    if (name === undefined || name.length > LONGEST_NAME) fail(INCOMPLETE);
    const [sectors, start] = [
      parseSectors(expand(clause.get("size")) ?? fail(INCOMPLETE)),
      parseSectors(expand(clause.get("start"))),
    ];
    return {
      name,
      uuid,
      type: gptTypeNamed(type) ?? type,
      start,
      sectors,
      attributes: clause.bootable ? LEGACY_BOOTABLE : 0n,
    };
  });
  return { diskGuid, plans };
}

/** The text that would write these partitions again. */
export function formatGptLayout(diskGuid: string, plans: readonly GptPlan[], { withTypes = true } = {}): string {
  const clauses = plans.map(({ name, start, sectors, type, uuid, attributes }) => {
    const place = `name=${name},start=0x${hex(start * SECTOR)},size=0x${hex(sectors * SECTOR)}`;
    return withTypes ? `${place},type=${type},uuid=${uuid}${attributes ? ",bootable" : ""};` : `${place},uuid=${uuid};`;
  });
  return `uuid_disk=${diskGuid};${clauses.join("")}`;
}
