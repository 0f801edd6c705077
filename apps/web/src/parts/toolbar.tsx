import { movedTo, refit } from "../state/bench.ts";
import { chooseFiles } from "../state/drop.ts";
import { attempt, tell } from "../state/notice.ts";
import { useTask } from "../state/task.ts";
import { boardThread } from "../state/threads.ts";
import { link, setup, withStorage } from "../state/workspace.ts";
import { Button } from "./button.tsx";

const THEME_KEY = "dryboot-theme";
const { dataset } = document.documentElement;
dataset.theme = withStorage(() => localStorage.getItem(THEME_KEY)) ?? "";

function switchTheme(): void {
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = dark ? "light" : "dark";
  dataset.theme = theme;
  withStorage(() => localStorage.setItem(THEME_KEY, theme));
}

async function copyLink(): Promise<void> {
  try {
    await navigator.clipboard.writeText(link());
    tell({ tone: "info", text: "Link copied. It carries the script, the environment and the board, but no files." });
  } catch {
    tell({ tone: "info", text: `The clipboard is not available. The link is ${link()}` });
  }
}

export function Toolbar() {
  const { board, uboot = "" } = setup.value;
  const { boards = [], versions = [] } = useTask(() => boardThread.service("catalogue").list(), []).result.value ?? {};
  const chooseBoard = (name: string) => attempt(async () => refit(await movedTo(name)));
  const chooseVersion = (version: string) => attempt(() => refit({ ...setup.value, uboot: version || undefined }));
  return (
    <header class="toolbar">
      <label>
        <span>Board</span>
        <select value={typeof board === "string" ? board : ""} onChange={(e) => chooseBoard(e.currentTarget.value)}>
          {typeof board !== "string" && <option value="">{board.name}</option>}
          {boards.map(({ name, about }) => (
            <option key={name} value={name} title={about}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <label>
        <span>U-Boot</span>
        <select value={uboot} onChange={(event) => chooseVersion(event.currentTarget.value)}>
          <option value="">default</option>
          {versions.map((version) => (
            <option key={version} value={version}>
              {version}
            </option>
          ))}
        </select>
      </label>
      <div class="actions">
        <Button kind="quiet" icon="theme" title="Switch between light and dark" onClick={switchTheme} />
        <Button kind="quiet" icon="link" title="Copy a link to this script and board" onClick={copyLink} />
        <Button icon="open" onClick={chooseFiles}>
          Open file
        </Button>
      </div>
    </header>
  );
}
