import { expect, test } from "vitest";
import { createSession, dataWidth, SUCCESS, subcommands, USAGE } from "./index.ts";

const say = (shell, ...words) => {
  shell.print(`${words.join(" ")}\n`);
  return SUCCESS;
};
const probe = {
  name: "probe",
  maxArgs: 3,
  repeatable: true,
  usage: "tell how it was called",
  help: "[word]",
  run: (shell, argv, flags) =>
    argv[1] === "bad"
      ? USAGE
      : say(shell, dataWidth(shell, argv[0]), ...Object.keys(flags).filter((flag) => flags[flag])),
};
const lamp = {
  name: "lamp",
  repeatable: true,
  usage: "a lamp",
  ...subcommands([
    { name: "on", maxArgs: 1, repeatable: false, run: (shell, argv) => say(shell, ...argv) },
    { name: "off", run: (shell, argv) => say(shell, ...argv) },
  ]),
};
const session = () => createSession({ commands: [probe, lamp] });
const usage = "probe - tell how it was called\n\nUsage:\nprobe [word]\n";

test("a name may be shortened while it stays unique, and may have a width", async () => {
  expect(await session().run("pro.b; probe.q; pr")).toBe("1\n8\nUnknown command 'pr' - try 'help'\n");
});

test("too many words and a USAGE result both print the usage and fail", async () => {
  expect(await session().run("probe 1 2 3; probe bad; echo $?")).toBe(`${usage}${usage}1\n`);
});

test("the flags tell a repeat, `run` and `boot`", async () => {
  const transcript = await session().type("probe", "", "setenv bootcmd probe; run bootcmd; boot", "");
  expect(transcript).toBe(
    "=> probe\n4\n=> \n4 repeat\n=> setenv bootcmd probe; run bootcmd; boot\n4 env\n4 bootd\n=> \n",
  );
});

test("sub-commands have their own prefixes, limits and repeats", async () => {
  expect(await session().type("lamp of 1", "", "lamp on", "")).toBe(
    "=> lamp of 1\nof 1\n=> \nof 1\n=> lamp on\non\n=> \n",
  );
  expect(await session().run("lamp o; lamp on 1")).toMatch(/^(lamp - a lamp\n[\s\S]*){2}/);
});

test("a late group is loaded only when a name is not known", async () => {
  const { shell, run } = createSession();
  let loads = 0;
  shell.commands.addLater(async () => {
    loads++;
    return [probe];
  });
  expect([await run("echo hi"), loads]).toEqual(["hi\n", 0]);
  expect([await run("prob; probe"), loads]).toEqual(["4\n4\n", 1]);
});
