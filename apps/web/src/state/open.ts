import type { FileKind } from "@dryboot/boot-check/recognise";
import type { Start } from "../worker/bench.ts";
import type { Setup } from "../worker/setup.ts";
import { bench, movedTo, ready, refit } from "./bench.ts";
import { KINDS } from "./kinds.ts";
import { DEFAULT_BOARD } from "./link.ts";
import { type Notice, tell } from "./notice.ts";
import { show, type View, view } from "./route.ts";
import { crashFile, dumpFile, flashSubject, traceFiles } from "./subjects.ts";
import { messageOf } from "./task.ts";
import { Thread } from "./threads.ts";
import { editing, environment, script, setup } from "./workspace.ts";

const FIRMWARE_BOARD = "sandpoint8245";
const MAX_NOTICES = 3;
const DISK_SLOT = /^(mmc|usb|virtio|scsi|nvme)\d+$/;

const thread = new Thread();
const files = thread.service("files");

/** What one drop comes to. The board is changed once, when all of its files have been looked at. */
interface Plan {
  setup: Setup;
  start?: Start;
  view?: View;
  /** The slots that this drop has filled. */
  readonly filled: string[];
}

/** Puts a medium in the first disk slot that this drop has not filled, on a board that has one. */
async function insert(plan: Plan, medium: File | "files"): Promise<string> {
  const slotsOf = async ({ board }: Setup) => (await bench.facts(board)).slots.filter((slot) => DISK_SLOT.test(slot));
  if ((await slotsOf(plan.setup)).length === 0) plan.setup = await movedTo(DEFAULT_BOARD, plan.setup);
  const slot = (await slotsOf(plan.setup)).find((name) => !plan.filled.includes(name));
  if (!slot) throw new Error("the board has no disk slot left");
  plan.filled.push(slot);
  plan.setup = { ...plan.setup, media: { ...plan.setup.media, [slot]: medium }, firmware: undefined };
  return slot;
}

/** Each takes a file into a plan, and may say what it did with it. */
const OPENERS: Record<FileKind, (file: File, plan: Plan) => Promise<string | undefined>> = {
  async board(file, plan) {
    plan.setup = await movedTo(await files.text(file), plan.setup);
    return undefined;
  },
  async disk(file, plan) {
    Object.assign(plan, { start: "boot", view: "console" });
    return `It is in ${await insert(plan, file)}. The file itself is never written.`;
  },
  async payload(file, plan) {
    plan.setup = { ...plan.setup, files: { ...plan.setup.files, [file.name]: file } };
    const { slots } = await bench.facts(plan.setup.board);
    const onCard = slots.includes("mmc0") && !(plan.setup.media.mmc0 instanceof File);
    if (onCard) plan.setup = { ...plan.setup, media: { ...plan.setup.media, mmc0: "files" } };
    return `Scripts can load it from ${onCard ? "mmc 0:1, " : ""}hostfs or TFTP.`;
  },
  async firmware(file, plan) {
    const { runsFirmware } = await bench.facts(plan.setup.board);
    plan.setup = { ...(runsFirmware ? plan.setup : await movedTo(FIRMWARE_BOARD, plan.setup)), firmware: file };
    plan.view = "console";
    return undefined;
  },
  async environment(file, plan) {
    environment.value = await files.edit(file);
    editing.value = "environment";
    plan.view = "script";
    return "Its variables are set when the board next starts.";
  },
  async script(file, plan) {
    script.value = await files.edit(file);
    editing.value = "script";
    plan.view = view.value === "sweep" ? "sweep" : "script";
    return undefined;
  },
  async nand(file, plan) {
    dumpFile.value = file;
    flashSubject.value = "dump";
    plan.view = "flash";
    return undefined;
  },
  async ramoops(file, plan) {
    crashFile.value = { file, kind: "ramoops" };
    plan.view = "crash";
    return undefined;
  },
  async "kernel-log"(file, plan) {
    crashFile.value = { file, kind: "kernel-log" };
    plan.view = "crash";
    return undefined;
  },
  async map(file, plan) {
    traceFiles.value = { ...traceFiles.value, map: file };
    plan.view = "trace";
    return undefined;
  },
  async trace(file, plan) {
    traceFiles.value = { ...traceFiles.value, calls: file };
    plan.view = "trace";
    return undefined;
  },
};

/** One line stands for many files that opened well. */
function shortened(told: readonly Notice[]): readonly Notice[] {
  const opened = told.filter(({ tone }) => tone === "info");
  if (opened.length <= MAX_NOTICES) return told;
  const text = `Opened ${opened.map(({ file }) => file?.name).join(", ")}.`;
  return [...told.filter(({ tone }) => tone !== "info"), { tone: "info", text }];
}

async function carryOut(plan: Plan, told: Notice[]): Promise<void> {
  try {
    if (plan.setup !== setup.value) await refit(plan.setup, plan.start);
    if (plan.view) show(plan.view);
    tell(...shortened(told));
  } catch (error) {
    tell(...told.filter(({ tone }) => tone === "error"), { tone: "error", text: messageOf(error) });
  }
}

/** Opens files as what they are, or as `forced`. A board file goes first, as it decides where the rest can go. */
export async function openFiles(given: readonly File[], forced?: FileKind): Promise<void> {
  const [told, known]: [Notice[], { file: File; kind: FileKind }[]] = [[], []];
  const refuse = (file: File) => (error: unknown) => void told.push({ tone: "error", text: messageOf(error), file });
  let stopped = false;
  const stop = () => {
    stopped = true;
    thread.end();
  };
  for (const file of given) {
    tell({ tone: "busy", text: `Looking at ${file.name}`, stop });
    const kind = forced ?? (await files.recognise(file).catch(refuse(file)));
    if (stopped) return tell({ tone: "info", text: `Stopped looking at ${file.name}.`, file });
    if (kind) known.push({ file, kind });
  }
  await ready();
  const plan: Plan = { setup: setup.value, filled: [] };
  const order = Object.keys(OPENERS);
  for (const { file, kind } of known.sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))) {
    await OPENERS[kind](file, plan).then(
      (more = "") => told.push({ tone: "info", text: `Opened ${file.name} as ${KINDS[kind]}. ${more}`, file }),
      refuse(file),
    );
  }
  await carryOut(plan, told);
}

/** Boots a folder as a card, as `--mmc 0=DIR` does. */
export async function openFolder(name: string, tree: Setup["files"]): Promise<void> {
  await ready();
  const plan: Plan = { setup: { ...setup.value, files: tree }, start: "boot", view: "console", filled: [] };
  const slot = await insert(plan, "files");
  await carryOut(plan, [{ tone: "info", text: `Opened the folder ${name} as a card in ${slot}.` }]);
}
