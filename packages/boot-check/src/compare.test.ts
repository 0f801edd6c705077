import { expect, test } from "vitest";
import { emmcBoard } from "../test/boards.ts";
import { compareVersions, formatComparison } from "./index.ts";

const compare = async (text) =>
  formatComparison(await compareVersions(emmcBoard({}), { name: "a.cmd", text }, ["2023.01", "2026.07"]));

test.each([
  [
    "echo\nif test abc; then echo; fi",
    "  2023.01  a.cmd:2: `test abc` returns 1\n  2026.07  a.cmd:2: `test abc` returns 0\n",
  ],
  ["exit\necho on", "  2023.01  a.cmd:2: runs `echo on`\n  2026.07  ends at the prompt with status 0\n"],
  ["v=1; v=\necho $v", "  2023.01  a.cmd:2: runs `echo 1`\n  2026.07  a.cmd:2: runs `echo`\n"],
  ["version; setenv a 1; saveenv; echo $a", "run the same commands"],
])("the runs of %j", async (text, expected) => expect(await compare(text)).toContain(expected));
