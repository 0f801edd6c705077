import { encodeUtf8, InputError } from "@dryboot/bytes";
import { FAILURE, type Shell, type Status } from "@dryboot/ucmd-core";
import { efiOptionFailed } from "../findings.ts";
import { type DevicePath, formatPath } from "../format/device-path.ts";
import { ACTIVE, type LoadOption, readLoadOption } from "../format/load-option.ts";
import { readWide } from "../format/text.ts";
import { type FoundFile, findFiles, openAt } from "./disks.ts";
import type { Firmware } from "./firmware.ts";
import type { Launch, Program, Range } from "./launch.ts";
import { worded } from "./machine.ts";
import { isGenerated } from "./media-options.ts";
import { optionName } from "./variables.ts";

interface Choice {
  readonly option: LoadOption;
  readonly found: FoundFile;
  readonly program: Program;
  readonly initrd?: Range;
}

/** The folders in which distributions put device trees. */
const TREE_FOLDERS = ["/dtb", "", "/dtb/current", "/dtbs"];

export function optionAt({ variables }: Firmware, number: number): LoadOption | "invalid" | undefined {
  const bytes = variables.get(optionName(number));
  try {
    return bytes && readLoadOption(bytes);
  } catch (error) {
    if (error instanceof InputError) return "invalid";
    throw error;
  }
}

function treeFileName({ env, board }: Shell): string | undefined {
  const guess = `${[env.get("soc"), env.get("board")].filter(Boolean).join("-")}${env.get("boardver") ?? ""}.dtb`;
  return env.get("fdtfile") ?? (board.architecture === "arm" ? guess : undefined);
}

/** Starts the first boot option that loads: BootNext, which is used up, then each of BootOrder. */
export class BootManager {
  readonly #firmware: Firmware;
  readonly #shell: Shell;
  readonly #launch: Launch;

  constructor(firmware: Firmware, launch: Launch) {
    this.#firmware = firmware;
    this.#shell = firmware.shell;
    this.#launch = launch;
  }

  async run(givenTree?: number): Promise<Status> {
    const findsTree = this.#shell.has("efi-media-options");
    if (!findsTree && !(await this.#launch.installTree(givenTree))) return FAILURE;
    const choice = this.#next() ?? this.#inOrder();
    if (!choice) return this.#shell.say("EFI boot manager: Cannot load any image\n", FAILURE);
    if (findsTree && !(await this.#installTree(choice, givenTree))) return FAILURE;
    const { data } = choice.option;
    return this.#launch.start(
      "bootefi bootmgr",
      choice.program,
      isGenerated(data) ? "" : readWide(data),
      choice.initrd,
    );
  }

  #next(): Choice | undefined {
    const { variables } = this.#firmware;
    const [data, [number = 0] = []] = [variables.get("BootNext"), variables.numbers("BootNext")];
    if (!data) return undefined;
    if (data.length !== 2) this.#shell.print("BootNext must be 16-bit integer\n");
    variables.setNumbers("BootNext", [], { quietly: true });
    if (data.length !== 2) return undefined;
    const choice = this.#try(number);
    if (!choice) this.#shell.print("Loading from BootNext failed, falling back to BootOrder\n");
    return choice;
  }

  #inOrder(): Choice | undefined {
    const order = this.#firmware.variables.numbers("BootOrder");
    if (!order) this.#shell.print("BootOrder not defined\n");
    for (const number of order ?? []) {
      const choice = this.#try(number);
      if (choice) return choice;
    }
    return undefined;
  }

  #try(number: number): Choice | undefined {
    const [shell, name, option] = [this.#shell, optionName(number), optionAt(this.#firmware, number)];
    shell.budget.spend(100);
    if (option === "invalid") shell.print(`Invalid load option for ${name}\n`);
    if (typeof option !== "object" || !(option.attributes & ACTIVE)) return undefined;
    const label = encodeUtf8(option.label);
    const loaded = this.#load(option, `${name} '${label}'`);
    if (!loaded) {
      shell.print(`Loading ${name} '${label}' failed\n`);
      return undefined;
    }
    this.#firmware.variables.setNumbers("BootCurrent", [number], { lasting: false });
    const initrd = option.initrd && this.#fetch(option.initrd, `The initrd of ${name} '${label}'`);
    if (option.initrd && !initrd) {
      shell.print("Can't find initrd specified in Boot####\n");
      return undefined;
    }
    shell.print(
      `Booting: ${worded(shell, `Label: ${label} Device path: ${encodeUtf8(formatPath(option.path))}`, label)}\n`,
    );
    return { option, initrd, ...loaded };
  }

  #load({ path, data }: LoadOption, what: string): Pick<Choice, "found" | "program"> | undefined {
    let seen = false;
    for (const found of findFiles(this.#shell, this.#firmware.disks, path)) {
      seen = true;
      const file = this.#launch.fetch(found.contents);
      const program = file && this.#launch.load(file);
      if (program) return { found, program };
    }
    if (!seen && !isGenerated(data)) this.#reportMissing(`The program of ${what}`, path);
    return undefined;
  }

  #fetch(path: DevicePath, what: string): Range | undefined {
    const [found] = findFiles(this.#shell, this.#firmware.disks, path);
    if (!found) this.#reportMissing(what, path);
    return found && this.#launch.fetch(found.contents);
  }

  #reportMissing(what: string, path: DevicePath): void {
    this.#shell.report(efiOptionFailed(`${what} is not there: ${encodeUtf8(formatPath(path))}`));
  }

  /** The option's own tree comes first, then the command's, then the distribution's beside the program. */
  async #installTree({ option, found }: Choice, given: number | undefined): Promise<boolean> {
    const launch = this.#launch;
    if (this.#firmware.machine.images.acpiRoot !== undefined) return launch.installTree(given);
    if (option.tree) {
      const own = this.#fetch(option.tree, "The boot option's device tree");
      if (!own) this.#shell.print(`Can't find ${encodeUtf8(formatPath(option.tree))} specified in Boot####\n`);
      return own !== undefined && launch.installTree(own.address);
    }
    const name = given === undefined ? treeFileName(this.#shell) : undefined;
    const beside = name && TREE_FOLDERS.map((folder) => openAt(found.place, `${folder}/${name}`)).find(Boolean);
    return launch.installTree(beside ? launch.fetch(beside.contents)?.address : given);
  }
}
