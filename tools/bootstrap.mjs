// Runs `npm start`, `npm test`, `npm run build` and an install from git, on a machine that has only Node and npm.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const pinned = JSON.parse(readFileSync(`${root}package.json`, "utf8")).packageManager;

const env = {
  ...process.env,
  DRYBOOT_BOOTSTRAP: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  npm_config_update_notifier: "false",
  // npm hands its own flags down, and those of a global install would send pnpm's packages elsewhere.
  npm_config_global: undefined,
  npm_config_location: undefined,
};

/** @param {string} command @param {string[]} args @param {boolean} [quiet] Show output only on failure. */
function run(command, args, quiet = false, cwd = root) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd,
    stdio: quiet ? "pipe" : "inherit",
    encoding: "utf8",
    maxBuffer: 1 << 26,
    shell: process.platform === "win32" && command === "npx",
    env,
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
/** @param {string} name */
const buildApp = (name) => pnpm(["--filter", name, "run", "build"], true);
const [task, ...rest] = process.argv.slice(2);

// npm prepares the checkout when it installs from git. pnpm does so after each of its own installs, ours included,
// where installing again would never end.
const nested = process.env.DRYBOOT_BOOTSTRAP || process.env.npm_config_user_agent?.startsWith("pnpm");
if (task === "prepare" && nested) process.exit(0);

install();
if (task === "prepare") {
  buildApp("dryboot");
  buildApp("@dryboot/web");
} else if (task === "start") {
  console.error("Building the command line...");
  buildApp("dryboot");
  if (rest[0] === "web") buildApp("@dryboot/web");
  const tour = ["--import", "tsx", "--conditions", "dryboot-source", "examples/tour.ts"];
  run(
    process.execPath,
    rest.length > 0 ? [`${root}apps/cli/dist/dryboot.js`, ...rest] : tour,
    false,
    rest.length > 0 ? process.env.INIT_CWD : root,
  );
} else {
  build();
  if (task === "test") pnpm(["exec", "vitest", "run", ...rest]);
}
