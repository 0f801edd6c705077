import { signal } from "@preact/signals";
import { boardThread } from "../../state/threads.ts";
import type { HardwareState } from "../../worker/hardware.ts";

/** In milliseconds. */
const POLL = 200;

export const hardware = boardThread.service("hardware");
export const state = signal<HardwareState | undefined>(undefined);
export const unit = signal("dma0");

/** Keeps `state` up to date, until the function that it returns is called. */
export function watchHardware(): () => void {
  let [watching, last] = [true, ""];
  const poll = async () => {
    const now = await hardware.state(unit.value).catch(() => undefined);
    if (!watching) return;
    const text = JSON.stringify([now]);
    if (text !== last) state.value = now;
    last = text;
    setTimeout(poll, POLL);
  };
  void poll();
  return () => {
    watching = false;
  };
}
