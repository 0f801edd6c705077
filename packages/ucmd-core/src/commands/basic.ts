import { formatSize, hex } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import { versionLine } from "../autoboot.ts";
import { type Command, FAILURE, printUsage, SUCCESS, USAGE } from "../command.ts";
import { exitIgnored } from "../findings.ts";
import { parseDecimal, scanNumber } from "../numbers.ts";

const help: Command = {
  name: "help",
  repeatable: true,
  usage: "list the commands, or explain some",
  help: "[command ...]",
  async run(shell, argv) {
    if (argv.length === 1) {
      for (const { name, usage } of await shell.commands.all()) shell.print(`${name.padEnd(10)}- ${usage}\n`);
      return SUCCESS;
    }
    for (const name of argv.slice(1)) {
      const command = await shell.commands.find(name);
      if (command) printUsage(shell, command);
      else shell.print(`Unknown command '${name}' - try 'help' without arguments for list of all known commands\n\n`);
    }
    // Printing a usage counts as a failure, even when it was asked for.
    return FAILURE;
  },
};

const boot: Command = {
  name: "boot",
  maxArgs: 1,
  repeatable: true,
  usage: "run the commands in 'bootcmd'",
  help: "",
  run(shell) {
    const text = shell.env.get("bootcmd");
    return text === undefined ? FAILURE : shell.runVariable("bootcmd", text, { bootd: true, env: false });
  },
};

export const basicCommands: readonly Command[] = [
  help,
  { ...help, name: "?", usage: "another name for 'help'" },
  boot,
  { ...boot, name: "bootd" },
  {
    name: "echo",
    repeatable: true,
    usage: "print the arguments",
    help: "[-n] [word ...]\n    -n leaves out the final newline",
    run(shell, argv) {
      shell.print(argv[1] === "-n" ? argv.slice(2).join(" ") : `${argv.slice(1).join(" ")}\n`);
      return SUCCESS;
    },
  },
  { name: "true", repeatable: true, usage: "succeed", run: () => SUCCESS },
  { name: "false", repeatable: true, usage: "fail", run: () => FAILURE },
  {
    name: "exit",
    maxArgs: 2,
    repeatable: true,
    usage: "leave the running script or variable",
    help: "[status]",
    run(shell, [, text = ""]) {
      const status = Number(BigInt.asIntN(32, scanNumber(text, 10).value));
      if (shell.has("exit-ends-script")) return (-status - 2) | 0;
      shell.report(
        exitIgnored(
          `In U-Boot ${shell.board.version}, \`exit\` does not end a script`,
          "Use `if`, so that nothing follows it.",
        ),
      );
      return status;
    },
  },
  {
    name: "showvar",
    repeatable: true,
    usage: "print shell variables",
    help: "[name ...]",
    run(shell, argv) {
      let missing = 0;
      for (const name of argv.length > 1 ? argv.slice(1) : shell.locals.keys()) {
        const value = shell.locals.get(name);
        shell.print(value === undefined ? `## Error: "${name}" not defined\n` : `${name}=${value}\n`);
        if (value === undefined) missing++;
      }
      return missing;
    },
  },
  {
    name: "sleep",
    maxArgs: 2,
    repeatable: true,
    usage: "wait",
    help: "seconds\n    a decimal number, such as 2 or 0.25",
    async run(shell, [, text]) {
      if (text === undefined) return USAGE;
      const fraction = /^[^.]*\.(\d{3}|\d{0,2}$)/.exec(text)?.[1] ?? "";
      const milliseconds = parseDecimal(text) * 1000 + Number(fraction.padEnd(3, "0"));
      return (await shell.delay(milliseconds * MILLISECOND)) ? SUCCESS : FAILURE;
    },
  },
  {
    name: "reset",
    maxArgs: 2,
    usage: "reset the board",
    help: "[-w]\n    RAM keeps its contents either way, as the power stays on",
    run(shell) {
      shell.print("resetting ...\n");
      return shell.halt({ outcome: "reset" });
    },
  },
  {
    name: "poweroff",
    maxArgs: 1,
    usage: "switch the board off",
    help: "",
    run(shell) {
      shell.print("poweroff ...\n");
      return shell.halt({ outcome: "poweroff" });
    },
  },
  {
    name: "version",
    maxArgs: 1,
    repeatable: true,
    usage: "print the version of U-Boot that is modelled",
    help: "",
    run(shell) {
      shell.print(`${versionLine(shell)}\n\n`);
      return SUCCESS;
    },
  },
  {
    name: "bdinfo",
    maxArgs: 2,
    repeatable: true,
    usage: "print the board's memory layout",
    help: "[-a | -m]\n    -m prints only the RAM banks",
    run(shell, [, option = "-a"]) {
      if (option !== "-a" && option !== "-m") return USAGE;
      const { banks, reserved, wordBits } = shell.board;
      const row = (name: string, value: number) => `${name.padEnd(12)}= 0x${hex(value, wordBits / 4)}\n`;
      shell.print(
        banks.map(({ base, size }, i) => row("DRAM bank", i) + row("-> start", base) + row("-> size", size)).join(""),
      );
      if (option === "-m") return SUCCESS;
      shell.print(`Build       = ${wordBits}-bit\n`);
      for (const [i, { name, address, size }] of reserved.entries()) {
        shell.print(
          ` reserved[${i}]\t[0x${hex(address)}-0x${hex(address + size - 1)}], ${formatSize(size)}, ${name}\n`,
        );
      }
      return SUCCESS;
    },
  },
];
