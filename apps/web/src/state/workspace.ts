import { signal } from "@preact/signals";
import type { Doc, Setup } from "../worker/setup.ts";
import { DEFAULT_BOARD, decodeShared, encodeShared, NO_ENVIRONMENT, type Shared } from "./link.ts";
import { view } from "./route.ts";

const KEY = "dryboot";

const FIRST_SCRIPT = `# Lint runs as you type. Ctrl-Enter runs the script on a copy of the board.
test -n "\${slot}" || setenv slot A
if test "\${slot}" = A; then
  setenv root /dev/mmcblk0p2
else
  setenv root /dev/mmcblk0p3
fi
setenv bootargs "console=ttyAMA0 root=\${root} rootwait"
echo "Slot \${slot} boots with: \${bootargs}"
`;

/** A browser may forbid storage, or have no room. The page then only forgets. */
export function withStorage<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** What a link in the address carries. It is taken out, so that a reload does not undo later edits. */
export function takeLink(): Shared | undefined {
  const at = location.hash.indexOf("?");
  if (at < 0) return undefined;
  const shared = decodeShared(location.hash.slice(at + 1));
  history.replaceState(null, "", location.hash.slice(0, at));
  return shared;
}

function remembered(): Shared {
  const query = withStorage(() => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY));
  if (query) return decodeShared(query);
  return { board: DEFAULT_BOARD, script: { name: "boot.cmd", text: FIRST_SCRIPT }, environment: NO_ENVIRONMENT };
}

const first = takeLink() ?? remembered();

export const script = signal<Doc>(first.script);
export const environment = signal<Doc>(first.environment);
export const setup = signal<Setup>({ board: first.board, uboot: first.uboot, media: {}, files: {} });
/** Which of the two is in the Script view's editor. */
export const editing = signal<"script" | "environment">("script");

const query = () => encodeShared({ ...setup.value, script: script.value, environment: environment.value });

/** This tab keeps whatever it shows. */
export function rememberInTab(): void {
  const text = query();
  withStorage(() => sessionStorage.setItem(KEY, text));
}

/** Only what the user types is kept for other tabs, so following a link or an example loses none of it. */
export const rememberEdit = (): void => withStorage(() => localStorage.setItem(KEY, query()));

export const link = (): string => new URL(`#${view.value}?${query()}`, location.href).href;
