import { expect, test } from "vitest";
import { YamlFile } from "./yaml-file.ts";

test.each([
  ["```yaml\nversion: 1\nname: a\n```\n", /b.yaml:1: .*Markdown fence/],
  ["version: 1\nname:\u00a0a\nram: 1G\n", /b.yaml:2: .*no-break space/],
  ['version: "1"\n', /b.yaml:1: version: leave out the quotes/],
])("the cause is named for %j", (text, message) => {
  expect(() => new YamlFile(new TextEncoder().encode(text), "b.yaml", "board", 1)).toThrow(message);
});
