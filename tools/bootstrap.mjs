// Runs `npm start`, `npm test` and `npm run build` on a machine that has only Node and npm.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const pinned = JSON.parse(readFileSync(`${root}package.json`, "utf8")).packageManager;

/** @param {string} command @param {string[]} args @param {boolean} [quiet] Show output only on failure. */
function run(command, args, quiet = false) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    stdio: quiet ? "pipe" : "inherit",
    encoding: "utf8",
    maxBuffer: 1 << 26,
    shell: process.platform === "win32" && command === "npx",
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: "1", npm_config_update_notifier: "false" },
  });
  if (status === 0) return;
  if (quiet) process.stderr.write(`${stdout ?? ""}${stderr ?? ""}`);
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  process.exit(status ?? 1);
}

/** @param {string[]} args @param {boolean} [quiet] */
const pnpm = (args, quiet) => run("npx", ["--yes", pinned, ...args], quiet);

function install() {
  const lock = readFileSync(`${root}pnpm-lock.yaml`, "utf8");
  const stamp = `${root}node_modules/.installed-lock`;
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return;
  console.error("Installing dependencies...");
  pnpm(["install", "--frozen-lockfile", "--config.confirmModulesPurge=false"], true);
  writeFileSync(stamp, lock);
}

const build = () => pnpm(["exec", "turbo", "run", "build", "--output-logs=errors-only"]);
const [task, ...rest] = process.argv.slice(2);

install();
if (task === "start") {
  console.error("Building the command line...");
  pnpm(["--filter", "dryboot", "run", "build"], true);
  if (rest[0] === "web") pnpm(["--filter", "@dryboot/web", "run", "build"], true);
  const tour = ["--import", "tsx", "--conditions", "dryboot-source", "examples/tour.ts"];
  run(process.execPath, rest.length > 0 ? ["apps/cli/dist/dryboot.js", ...rest] : tour);
} else {
  build();
  if (task === "test") pnpm(["exec", "vitest", "run", ...rest]);
}
