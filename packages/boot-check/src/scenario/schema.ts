import { size } from "@dryboot/boards/file";
import { ubootVersions } from "@dryboot/ucmd-core";
import * as z from "zod/mini";

export const SCENARIO_VERSION = 1;

const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema) =>
  z.optional(schema).check(z.describe(description));

const text = z.string();
const texts = z.union([text, z.array(text)], "expected text, or a list of texts");
const count = z.int().check(z.minimum(0));
const positive = z.int().check(z.minimum(1));

const pattern = text.check(
  z.refine((source) => {
    try {
      return Boolean(new RegExp(source));
    } catch {
      return false;
    }
  }, "expected a regular expression"),
);

const textRules = z.strictObject({
  equals: z.optional(text),
  contains: about("Texts that must appear, in this order", texts),
  lacks: about("Texts that must not appear", texts),
  matches: about("A JavaScript regular expression; ^ and $ match at each line", pattern),
});
const textMatch = z.union([text, textRules], "expected text, or keys such as contains");

const expectations = z.strictObject({
  outcome: z.optional(z.enum(["handoff", "prompt", "reset", "poweroff", "hang", "crash", "cut"])),
  status: z.optional(count),
  slot: about("The slot that starts: see `slots`", text),
  bootargs: about("The kernel's command line", textMatch),
  kernel: about("Where the kernel came from, such as mmc 0:2 /boot/Image", textMatch),
  initrd: z.optional(textMatch),
  fdt: z.optional(textMatch),
  env: about("Variables, when the step ends; null for one that must be unset", z.record(text, z.nullable(textMatch))),
  console: about(
    "What the step prints. Plain text need only appear in it",
    z.union([text, z.array(text), textRules], "expected text, a list, or keys such as lacks"),
  ),
  findings: about("The codes of all the findings; [] for none", z.array(text)),
  safe: about("For a sweep: whether every cut passes. The default is true", z.boolean()),
});

const actions = {
  boot: about(
    "Reset the board and let it boot; with a number, that many times, as if each kernel had reset it",
    z.nullable(positive),
  ),
  run: about("Commands for U-Boot's prompt", text),
  script: about("A script file, boot.scr or FIT to run at the prompt", text),
  type: about("Lines to type at the prompt", texts),
  reset: about("A warm reset keeps RAM. A cold one is a power cut", z.enum(["warm", "cold"])),
  hold: about("Buttons to press (true) or release, and input pins to pull high or low", z.record(text, z.boolean())),
  fw_setenv: about("Variables to set from Linux; null deletes", z.record(text, z.nullable(text))),
  write: about(
    "An image to write from Linux: to a file (disk and path), to sectors (disk), to flash (mtd) or to UBI (mtd and volume)",
    z.strictObject({
      image: text,
      disk: z.optional(text),
      path: z.optional(text),
      offset: z.optional(size),
      mtd: z.optional(text),
      volume: z.optional(text),
    }),
  ),
  remove: about("A file to remove", z.strictObject({ disk: text, path: text })),
  corrupt: about(
    "A byte to invert, in a file (disk and path) or on a medium such as mmc0",
    z.strictObject({ disk: z.optional(text), path: z.optional(text), medium: z.optional(text), at: z.optional(size) }),
  ),
  "mark-bad": about("A NAND block to mark bad", z.strictObject({ block: count, nand: z.optional(count) })),
  panic: about("Make the running kernel panic with this message", text),
};

const plainStep = z.strictObject({
  name: z.optional(text),
  ...actions,
  input: about("Lines to type when a menu or a command asks", texts),
});

const step = z.strictObject({
  ...plainStep.shape,
  sweep: about(
    "Cut power at every write of an update, which is a script file or a list of steps. The board is left as it was",
    z.strictObject({
      update: z.union([text, z.array(plainStep)], "expected a file, or a list of steps"),
      boots: z.optional(positive),
    }),
  ),
  cut: about(
    "Cut power at this write of the step, counting from 1",
    z.strictObject({ write: positive, when: z.optional(z.enum(["before", "during", "after"])) }),
  ),
  expect: z.optional(expectations),
});

export const ACTIONS = [...(Object.keys(actions) as (keyof typeof actions)[]), "sweep"] as const;

/** A scenario file, without its `version`. Paths start from the file's own folder. */
export const scenarioSchema = z.strictObject({
  name: z.optional(text),
  board: about("A built-in board or a board file. The default is generic-arm64", text),
  uboot: z.optional(z.enum(ubootVersions)),
  media: about("An image or a folder for each slot, such as mmc0", z.record(text, text)),
  host: about("The folder behind hostfs", text),
  tftp: about("The folder behind the TFTP server", text),
  env: about("A file of variables to set", text),
  set: about("Variables to set", z.record(text, text)),
  stubs: about("Commands that do nothing but return this status", z.record(text, count)),
  slots: about(
    "For each slot, text that is in the command line or the kernel's source when that slot starts",
    z.record(text, text),
  ),
  cover: about("The sources of scripts and variables that are on the media, for the coverage report", z.array(text)),
  steps: z.array(step).check(z.minLength(1)),
});

export type ScenarioData = z.output<typeof scenarioSchema>;
export type ScenarioStep = z.output<typeof step>;
export type Expectations = z.output<typeof expectations>;
export type TextMatch = z.output<typeof textMatch>;

/** The JSON Schema of a scenario file, for editors. */
export function scenarioJsonSchema(): object {
  const whole = z.strictObject({ version: z.literal(SCENARIO_VERSION), ...scenarioSchema.shape });
  // YAML makes numbers and booleans of unquoted text, which the reader takes as it was written.
  const override = ({ jsonSchema }: { jsonSchema: { type?: unknown; enum?: unknown } }) => {
    if (jsonSchema.type === "string" && !jsonSchema.enum) jsonSchema.type = ["string", "number", "boolean"];
  };
  return { title: "dryboot scenario", ...z.toJSONSchema(whole, { io: "input", target: "draft-7", override }) };
}
