import { useLayoutEffect, useRef } from "preact/hooks";
import { bench, cutPower, leaveCut, powerOn, status } from "../state/bench.ts";
import { attempt } from "../state/notice.ts";
import { attachTerminal, terminal } from "../state/terminal.ts";
import { setup } from "../state/workspace.ts";
import { Button, Download } from "./button.tsx";
import { Message } from "./message.tsx";

const POWER = { on: "On", halted: "Halted", off: "Off" };

function transcript(): File {
  const { active } = terminal.buffer;
  const rows = Array.from({ length: active.length }, (_, row) => active.getLine(row));
  const text = rows.map((row, i) => `${row?.isWrapped ? "" : "\n"}${row?.translateToString(!rows[i + 1]?.isWrapped)}`);
  return new File([text.join("").trim(), "\n"], "console.txt");
}

/** The board's serial line and its switches. `main` is the Console view's own, which is taller and takes the focus. */
export function ConsolePanel({ main = false }: { main?: boolean }) {
  const [screen, hint] = [useRef<HTMLDivElement>(null), useRef<HTMLParagraphElement>(null)];
  const { power, armed, cut, error } = status.value;
  const isUboot = !setup.value.firmware;
  useLayoutEffect(() => {
    const detach = screen.current ? attachTerminal(screen.current, () => hint.current?.focus()) : undefined;
    // On a phone the keyboard would hide the page, and someone who is tabbing through the views keeps their place.
    if (main && matchMedia("(pointer: fine)").matches && !document.querySelector(":focus-visible")) terminal.focus();
    return detach;
  }, [main, screen, hint]);
  const press = (action: () => Promise<unknown>) => () => {
    terminal.focus();
    return attempt(action);
  };
  return (
    <section class={`console ${main ? "main" : ""}`} aria-label="Console">
      <div class="console-bar">
        <span class={`power ${power}`} role="status">
          {POWER[power]}
          {cut !== undefined && ` · after cut ${cut}`}
        </span>
        <div class="actions">
          {cut !== undefined && <Button onClick={press(leaveCut)}>Undo the cut</Button>}
          <Button kind="quiet" icon="power" title="A cold start: RAM is lost" onClick={press(() => powerOn("boot"))}>
            {power === "off" ? "Power on" : "Power cycle"}
          </Button>
          {(main || cut === undefined) && (
            <>
              <Button
                kind="quiet"
                icon="reset"
                title="A warm reset: RAM is kept"
                disabled={power === "off"}
                onClick={press(() => powerOn("warm"))}
              >
                Reset
              </Button>
              <Button kind="quiet" icon="sweep" disabled={power === "off"} onClick={cutPower}>
                Cut power
              </Button>
            </>
          )}
          {main && isUboot && (
            <Button
              kind="quiet"
              icon={armed ? "check" : undefined}
              pressed={armed}
              title="Power fails in the middle of the next write to a disk or to flash"
              onClick={press(() => bench.arm(!armed))}
            >
              Cut at next write
            </Button>
          )}
          {main && <Download file={transcript} title="Download what the console shows" />}
        </div>
      </div>
      {error && <Message tone="error">{error}</Message>}
      <div class="console-screen" ref={screen} />
      <p class="console-hint" ref={hint} tabIndex={-1}>
        {power === "halted" && isUboot && "For a prompt, reset and press a key during the countdown. "}
        {power === "on" && isUboot && main && "Try help. Tab completes, ↑ recalls, Ctrl-C interrupts. "}
        Ctrl-] leaves the console.
      </p>
    </section>
  );
}
