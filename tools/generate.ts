// Writes the references and the API reports from the code. With --check, it only says which are out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { references } from "./docs/references.ts";
import { apiReports } from "./release/api-report.ts";
import { root } from "./workspace.ts";

for (const [path, text] of [...(await references()), ...apiReports()]) {
  const file = join(root, path);
  if (existsSync(file) && readFileSync(file, "utf8") === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`${path} differs from the code. Run \`npm run generate\`, and see that the change breaks no user.`);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}
