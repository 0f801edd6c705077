import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Board, builtinBoards, startPowerCycle } from "@dryboot/boards";
import { lintRules } from "@dryboot/boot-check";
import { scenarioJsonSchema } from "@dryboot/boot-check/scenario";
import { hex } from "@dryboot/bytes";
import type { FindingKind, RegisterMap } from "@dryboot/register-bus";
import { type Command, versionDifferences } from "@dryboot/ucmd-core";
import { type Package, packages, root } from "../workspace.ts";
import { block, code, page, table } from "./markdown.ts";

/** What the files of a package that call `maker` export, if it has the key `mark`. */
async function declared<T>({ sources }: Package, maker: string, mark: keyof T): Promise<T[]> {
  const files = sources.filter((file) => readFileSync(file, "utf8").includes(`= ${maker}(`));
  const modules: object[] = await Promise.all(files.map((file) => import(pathToFileURL(file).href)));
  return modules.flatMap(Object.values).filter((value) => mark in Object(value));
}

async function commands(): Promise<string> {
  const found = new Map<string, { command: Command; boards: string[] }>();
  for (const description of builtinBoards) {
    const { machine } = await startPowerCycle(new Board(description));
    for (const command of await machine.shell.commands.all()) {
      const key = `${command.name} ${command.usage} ${command.help}`;
      found.set(key, { command, boards: [...(found.get(key)?.boards ?? []), description.name] });
    }
  }
  const entries = [...found].sort(([a], [b]) => (a < b ? -1 : 1));
  return page(
    "Console commands",
    "What `help` prints for each command, and the built-in boards that have it.",
    ...entries.flatMap(([, { command, boards }]) => [
      `## ${code(command.name)}`,
      `Boards: ${boards.length === builtinBoards.length ? "all" : boards.join(", ")}.`,
      block(`${command.name} - ${command.usage}\n\n${command.name} ${command.help ?? ""}`),
    ]),
  );
}

function registerTable({ registers, width }: RegisterMap): string {
  const rows = Object.entries(registers).map(([name, { offset, reset = 0, about = "", fields, ...own }]) => [
    code(`0x${hex(offset)}`),
    name,
    String(8 * (own.width ?? width)),
    code(`0x${hex(reset)}`),
    Object.entries(fields)
      .map(
        ([field, { bits, access = "rw" }]) =>
          `${code(`${field}[${[bits].flat().join(":")}]`)}${access === "rw" ? "" : ` ${access}`}`,
      )
      .join(", "),
    about,
  ]);
  return table(["Offset", "Register", "Bits", "Reset", "Fields", "Purpose"], rows);
}

async function registers(): Promise<string> {
  const parts: string[] = [];
  for (const own of packages) {
    for (const map of await declared<RegisterMap>(own, "defineRegisters", "byteOrder"))
      parts.push(`## ${own.id}: ${map.name}`, `0x${hex(map.size)} bytes, ${map.byteOrder}-endian.`, registerTable(map));
  }
  return page(
    "Registers",
    "Bit 0 is the least significant. A field is read and written, unless it is read only (ro), write only (wo), cleared by writing 1 or 0 (w1c, w0c), or cleared by a read (rc).",
    ...parts,
  );
}

async function findings(): Promise<string> {
  const parts: string[] = [];
  for (const own of packages) {
    const kinds = await declared<FindingKind>(own, "defineFinding", "summary");
    const rows = kinds.map((kind) => [code(kind.code), kind.summary, kind.fix]).sort();
    if (rows.length > 0) parts.push(`## ${own.id}`, table(["Code", "Meaning", "Fix"], rows));
  }
  return page(
    "Findings",
    "What dryboot can notice while a board runs. A finding goes to standard error or into the JSON report, and never changes what the board does. [Lint](lint.md) has its own.",
    ...parts,
  );
}

const lint = () =>
  page(
    "Lint rules",
    "Each example is run on real U-Boot 2023.01 by the tests. [Check a boot script](../check-a-script.md) tells how to run and silence the rules.",
    ...lintRules.flatMap((rule) => [
      `## ${rule.code}`,
      rule.summary,
      block(rule.example.replaceAll("\r", "<CR>")),
      `U-Boot prints ${code(rule.prints.replaceAll("\r", "<CR>").replaceAll("\n", " ").trim())}. ${rule.fix}`,
      block(rule.mended),
    ]),
  );

const versions = () =>
  page(
    "U-Boot versions",
    "Every difference that `--uboot` makes.",
    table(
      ["In", "Behaviour", "In the other version"],
      Object.values(versionDifferences).map((row) => [row.in.join(", "), row.about, row.otherwise]),
    ),
  );

function commandLine(words: readonly string[] = []): string[] {
  const help = execFileSync(process.execPath, [join(root, "apps/cli/dist/dryboot.js"), ...words, "--help"], {
    encoding: "utf8",
  });
  const below = [...(/^Commands:\n(.*?)(\n\n|$(?!\n))/ms.exec(help)?.[1] ?? "").matchAll(/^ {2}([a-z]+)/gm)];
  return [
    `## ${["dryboot", ...words].join(" ")}`,
    // The board options are the same everywhere.
    block(
      words[0] === "console" ? help : help.replace(/^Board options:\n.*?\n\n/ms, "Board options: as for console\n\n"),
    ),
    ...below.flatMap(([, name = ""]) =>
      name === "help" || words[0] === "proftool" ? [] : commandLine([...words, name]),
    ),
  ];
}

/** The pages that are written from the code, by path. The command line must have been built. */
export async function references(): Promise<Map<string, string>> {
  const pages = {
    "command-line.md": page("The command line", ...commandLine()),
    "commands.md": await commands(),
    "registers.md": await registers(),
    "findings.md": await findings(),
    "lint.md": lint(),
    "versions.md": versions(),
    "scenario.schema.json": `${JSON.stringify(scenarioJsonSchema(), undefined, 2)}\n`,
  };
  return new Map(Object.entries(pages).map(([name, text]) => [`docs/reference/${name}`, text]));
}
