import { computed, effect, signal } from "@preact/signals";
import { proxy } from "comlink";
import type { BenchStatus, BoardFacts, Start } from "../worker/bench.ts";
import type { BoardChoice, Setup } from "../worker/setup.ts";
import { DEFAULT_BOARD, NO_ENVIRONMENT, type Shared } from "./link.ts";
import { attempt, tell } from "./notice.ts";
import { messageOf } from "./task.ts";
import { terminal } from "./terminal.ts";
import { boardThread } from "./threads.ts";
import { environment, rememberInTab, script, setup, takeLink } from "./workspace.ts";

/** In milliseconds: a worker that takes longer to answer is stuck in one long command. */
const PATIENCE = 3000;
const PULSE = 1000;

export const bench = boardThread.service("bench");
export const status = signal<BenchStatus>({ power: "off", findings: [], prompts: 0, armed: false, bytesRead: {} });
export const facts = signal<BoardFacts | undefined>(undefined);
/** Whether the worker has stopped answering. */
export const stuck = signal(false);
/** Changes whenever the board may have. */
export const revision = computed(() => `${status.value.prompts} ${status.value.power}`);

/** Settles once the board that was last asked for is in place. */
let fitting: Promise<unknown> = Promise.resolve();
export const ready = (): Promise<unknown> => fitting;

/** Keeps asking the worker whether it is there, for as long as the page is open. */
async function watchPulse(): Promise<void> {
  const timer = setTimeout(() => {
    stuck.value = true;
  }, PATIENCE);
  await type("");
  clearTimeout(timer);
  stuck.value = false;
  setTimeout(watchPulse, PULSE);
}

// These fail only when the worker is ended under them, which is told otherwise.
export const powerOn = (start: Start): Promise<void> => bench.powerOn(start).catch(() => {});
export const cutPower = (): Promise<void> => bench.cutPower().catch(() => {});
const type = (keys: string) => bench.type(keys).catch(() => {});

const sameMedia = (a: Setup, b: Setup) =>
  a.board === b.board && a.media === b.media && (a.files === b.files || !Object.values(a.media).includes("files"));

/** Puts a setup on the bench and switches it on. If it is refused, this throws and the old one stays. */
export function refit(next: Setup, start: Start = "prompt", typed = ""): Promise<void> {
  const done = fitting.then(async () => {
    await bench.fit(next, sameMedia(setup.value, next));
    facts.value = await bench.facts(next.board);
    setup.value = next;
    await bench.powerOn(start, typed);
  });
  fitting = done.catch(() => {});
  return done;
}

/** A setup on another board, with those of its media that the board has slots for. */
export async function movedTo(board: BoardChoice, from = setup.value): Promise<Setup> {
  const { slots, runsFirmware } = await bench.facts(board);
  const media = Object.fromEntries(Object.entries(from.media).filter(([slot]) => slots.includes(slot)));
  return { ...from, board, media, firmware: runsFirmware ? from.firmware : undefined };
}

/** Takes the board back from a replayed cut. */
export async function leaveCut(): Promise<void> {
  await bench.standIn();
  await powerOn("prompt");
}

async function fitOrFallBack(wanted: Setup): Promise<void> {
  try {
    await refit(wanted);
  } catch (error) {
    tell({ tone: "error", text: messageOf(error) });
    await attempt(() => refit({ board: DEFAULT_BOARD, media: {}, files: {} }));
  }
}

function connect(): Promise<void> {
  const onOutput = (bytes: Uint8Array) => new Promise<void>((shown) => terminal.write(bytes, shown));
  const onStatus = (told: BenchStatus) => {
    status.value = told;
  };
  fitting = attempt(() => Promise.all([bench.connect(proxy(onOutput), proxy(onStatus)), sendEnvironment()]));
  return fitOrFallBack(setup.value);
}

const sendEnvironment = () => bench.setEnvironment(environment.value);

/** The last resort. What the board has written is lost with its worker. */
export async function restart(): Promise<void> {
  boardThread.end();
  tell({ tone: "info", text: "The board did not answer, so it was made anew. What it had written is gone." });
  await connect();
}

/** Ends a script or a sweep, by force if it does not listen. */
export function stopWork(): void {
  const timer = setTimeout(restart, PATIENCE);
  const answered = () => clearTimeout(timer);
  boardThread.service("jobs").stop().then(answered, answered);
}

/** Starts afresh, as an example does. */
export function replaceAll(next: Setup, start?: Start, typed?: string): Promise<void> {
  environment.value = NO_ENVIRONMENT;
  return refit(next, start, typed);
}

function follow(shared: Shared | undefined): void {
  if (!shared) return;
  script.value = shared.script;
  environment.value = shared.environment;
  void fitOrFallBack({ board: shared.board, uboot: shared.uboot, media: {}, files: {} });
}

export function startBench(): void {
  terminal.onData(type);
  effect(rememberInTab);
  effect(() => void sendEnvironment().catch(() => {}));
  addEventListener("hashchange", () => follow(takeLink()));
  void connect().then(() => facts.value && watchPulse());
}
