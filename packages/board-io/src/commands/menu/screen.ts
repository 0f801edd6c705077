import type { Shell } from "@dryboot/ucmd-core";

const at = (row: number, column: number) => `\x1b[${row};${column}H`;
const blankRow = (row: number) => `${at(row, 1)}\x1b[2K`;
const textRow = (row: number, text: string) => `${at(row, 3)}${text}\x1b[0K`;
const CLEAR = `\x1b[2J${at(1, 1)}`;

/** The menu on an ANSI terminal, drawn with U-Boot's own sequences. */
export class MenuScreen {
  readonly #shell: Shell;
  readonly #titles: readonly string[];
  #shown: number | undefined;

  constructor(shell: Shell, titles: readonly string[]) {
    this.#shell = shell;
    this.#titles = titles;
    shell.print(`\x1b[?25l${CLEAR}`);
  }

  draw(active: number): void {
    const newer = this.#shell.has("bootmenu-shortcuts");
    if (newer && active === this.#shown) return;
    this.#shown = active;
    const count = this.#titles.length;
    const hint = `Press UP/DOWN to move, ENTER to select, ${newer ? "ESC" : "ESC/CTRL+C"} to quit`;
    const rows = [
      blankRow(1),
      textRow(2, "*** U-Boot Boot Menu ***"),
      blankRow(3),
      blankRow(count + 5),
      textRow(count + 6, hint),
      blankRow(count + 7),
      ...this.#titles.map((title, i) => at(i + 4, 7) + (i === active ? `\x1b[7m${title}\x1b[0m` : title)),
    ];
    this.#shell.print(rows.join(""));
  }

  /** With no seconds, takes the countdown away. */
  countdown(seconds?: number): void {
    const row = this.#titles.length + 5;
    this.#shell.print(seconds === undefined ? blankRow(row) : `${at(row, 3)}Hit any key to stop autoboot: ${seconds} `);
  }

  close(): void {
    this.#shell.print(`\x1b[?25h${CLEAR}`);
  }
}
