import { Board, type BoardOptions, builtinBoard, type Medium, readVariables } from "@dryboot/boards";
import { parseBoard, YamlFile } from "@dryboot/boards/file";
import { type ByteSource, encodeUtf8, type Folder, InputError, readAt } from "@dryboot/bytes";
import { ACTIONS, SCENARIO_VERSION, type ScenarioData, type ScenarioStep, scenarioSchema } from "./schema.ts";

/** How a scenario reaches the files that it names. */
export interface ScenarioFiles {
  /** A path in the scenario, as messages and reports should show it. */
  resolve(path: string): string;
  /** A file or folder, by its resolved path. One that is missing is an `InputError`. */
  open(path: string): Medium;
}

export type KeyPath = readonly (string | number)[];

const MAX_TEXT_FILE = 64 << 20;

/** A scenario file that has been read and checked. */
export class Scenario {
  readonly file: string;
  readonly data: ScenarioData;
  readonly #yaml: YamlFile;
  readonly #files: ScenarioFiles;

  constructor(bytes: Uint8Array, file: string, files: ScenarioFiles) {
    this.file = file;
    this.#files = files;
    this.#yaml = new YamlFile(bytes, file, "scenario", SCENARIO_VERSION);
    const { steps } = this.#yaml.content;
    if (Array.isArray(steps)) this.#yaml.content.steps = steps.map((step) => (step === "boot" ? { boot: null } : step));
    this.data = this.#yaml.check(scenarioSchema);
    this.#checkSteps(this.data.steps, ["steps"]);
  }

  get name(): string {
    return this.data.name ?? this.file;
  }

  lineOf(path: KeyPath): number {
    return this.#yaml.lineOf(path);
  }

  /** Runs something on behalf of a key. An `InputError` that names no line gets the key's. */
  async at<T>(path: KeyPath, work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof InputError && !error.place.line ? this.#yaml.error(path, error.message) : error;
    }
  }

  source(path: string): ByteSource {
    const name = this.#files.resolve(path);
    const medium = this.#files.open(name);
    if ("list" in medium) throw new InputError("it is a folder, not a file", { file: name });
    return medium;
  }

  /** A small file, and its name for reports. */
  read(path: string): [bytes: Uint8Array, name: string] {
    const [source, name] = [this.source(path), this.#files.resolve(path)];
    if (source.size > MAX_TEXT_FILE)
      throw new InputError("it is too large for a script or a board file", { file: name });
    return [readAt(source), name];
  }

  /** The board that the scenario describes, with nothing written yet. What `over` gives takes the place of its own. */
  async board(over: BoardOptions & { description?: Board["description"] } = {}): Promise<Board> {
    const { board = "generic-arm64", uboot, media = {}, host, tftp, env, set = {}, stubs } = this.data;
    const description =
      over.description ??
      (await this.at(["board"], () =>
        /[\\/]|\.ya?ml$/.test(board) ? parseBoard(...this.read(board)) : builtinBoard(board),
      ));
    const slots: Record<string, Medium> = {};
    for (const [slot, path] of Object.entries(media)) {
      slots[slot] =
        over.media?.[slot] ?? (await this.at(["media", slot], () => this.#files.open(this.#files.resolve(path))));
    }
    const options: BoardOptions = {
      ...over,
      uboot: over.uboot ?? uboot,
      media: { ...over.media, ...slots },
      hostFolder: over.hostFolder ?? (await this.#folder("host", host)),
      tftpFolder: over.tftpFolder ?? (await this.#folder("tftp", tftp)),
      variables: {
        ...(env === undefined ? {} : await this.at(["env"], () => readVariables(...this.read(env)))),
        ...Object.fromEntries(Object.entries(set).map((entry) => entry.map(encodeUtf8))),
        ...over.variables,
      },
      stubs: { ...stubs, ...over.stubs },
    };
    return this.at(["media"], () => new Board(description, options));
  }

  #folder(key: string, path: string | undefined): Promise<Folder | undefined> {
    return this.at([key], () => {
      const medium = path === undefined ? undefined : this.#files.open(this.#files.resolve(path));
      if (medium && !("list" in medium)) throw new InputError(`${path} is not a folder`);
      return medium;
    });
  }

  #checkSteps(steps: readonly ScenarioStep[], path: KeyPath): void {
    for (const [i, step] of steps.entries()) {
      const refuse = (reason: string, ...keys: string[]) => {
        throw this.#yaml.error([...path, i, ...keys], reason);
      };
      const [action, second] = ACTIONS.filter((key) => step[key] !== undefined);
      if (!action) refuse(`a step needs one of ${ACTIONS.join(", ")}`);
      if (second) refuse(`this step already has \`${action}\`; start another with "- "`, second);
      const { write, corrupt, sweep, expect = {} } = step;
      const shape = Object.keys(write ?? corrupt ?? {})
        .filter((key) => key !== "image")
        .sort()
        .join(" ");
      if (write && !/^(disk( offset| path)?|mtd( volume)?)$/.test(shape))
        refuse("expected disk, disk and path, disk and offset, mtd, or mtd and volume", "write");
      if (corrupt && !/^((at )?disk path|at medium)$/.test(shape))
        refuse("expected disk and path, or medium and at", "corrupt");
      const runs = /^(boot|run|script|type)$/.test(action ?? "");
      for (const key of Object.keys(expect)) {
        const applies = sweep
          ? key === "safe" || key === "findings"
          : key !== "safe" && (runs || (key === "outcome" && step.cut));
        if (!applies) refuse(`a \`${action}\` step gives nothing to hold this against`, "expect", key);
      }
      if (step.input !== undefined && (!runs || action === "type"))
        refuse(`a \`${action}\` step takes no input`, "input");
      if (sweep && step.cut) refuse("a sweep makes its own cuts", "cut");
      if (Array.isArray(sweep?.update)) this.#checkSteps(sweep.update, [...path, i, "sweep", "update"]);
    }
  }
}
