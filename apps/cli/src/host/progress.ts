import { isatty } from "node:tty";
import { writeError } from "./output.ts";

export interface Progress {
  update(done: number, total: number): void;
  /** Wipes the line. */
  end(): void;
}

/** A line of progress on standard error, if that is a terminal and the work lasts. */
export function showProgress(label: string): Progress {
  const visible = isatty(2);
  let next = performance.now() + 300;
  let shown = false;
  return {
    update(done, total) {
      if (!visible || performance.now() < next) return;
      next = performance.now() + 100;
      shown = true;
      writeError(`\r\x1b[K${label} ${Math.floor((100 * done) / Math.max(total, 1))}%`);
    },
    end() {
      if (shown) writeError("\r\x1b[K");
    },
  };
}
