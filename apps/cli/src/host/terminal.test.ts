import { setTimeout } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { describeWith, executable, scratchFolder, sh } from "#testing";

describeWith(["tmux"], "the console in a real terminal", () => {
  const folder = scratchFolder();
  const tmux = (args: string) => sh(`tmux -f /dev/null -S ${folder}/socket ${args}`, folder);
  afterAll(() => tmux("kill-server"));

  /** Sends keys by tmux's names, and waits until the screen matches. */
  async function after(keys: string, wanted: RegExp, capture = ""): Promise<void> {
    if (keys) tmux(`send-keys ${keys}`);
    const screen = () => tmux(`capture-pane -p ${capture}`).trimEnd();
    for (let tries = 0; tries < 600 && !wanted.test(screen()); tries++) await setTimeout(100);
    expect(screen()).toMatch(wanted);
  }

  test("edits lines, asks, traces keys and shows a menu", async () => {
    const entries = "--set 'bootmenu_0=Normal=echo normal' --set 'bootmenu_1=Rescue=echo rescued'";
    tmux(`new-session -d -x 80 -y 30 "'${process.execPath}' '${executable}' --board sandbox --quiet ${entries}"`);
    await after("", /^=>$/m);

    await after("'cho wold' Left Left r Home e End ' x' BSpace Enter", /^=> echo world\nworld\n=>$/m);
    await after("Up C-w again Enter", /^=> echo again\nagain\n=>$/m);
    await after("aske Tab", /=> askenv$/);
    await after("'name Who? 3' Enter", /\nWho\?$/);
    await after("Alice Enter 'echo $name' Enter", /\nAli\n=>$/);

    await after("conitrace Enter", /type 'x'$/);
    await after("F1", /\n1b 4f 50$/);
    await after("x", /1b 4f 50\n=>$/);

    await after(
      "'bootmenu 900' Enter",
      /\*\*\* U-Boot Boot Menu \*\*\*\n\n +1\. Normal\n +2\. Rescue\n +0\. Exit\n\n +Hit any key/,
    );
    await after("Down", /\x1b\[7m2\. Rescue/, "-e");
    await after("", /0\. Exit\n\n\n +Press UP/);
    await after("Enter", /^rescued\n=>$/);
    await after("'bootmenu -1' Enter", /Press UP/);
    await after("Escape", /^=>$/);
    await after("'bootmenu 1' Enter", /^normal\n=>$/);
  });
});
