import { type Command, FAILURE, parseDecimal, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { findPin, type GpioBank, type GpioPin } from "../model/gpio.ts";

const HELP = `input | set | clear | toggle pin    \`input\` returns the level, so it is true when the pin is low
gpio read variable pin                   store the level
gpio status [-a] [bank | pin]            show the claimed pins, or with -a all`;

function describe({ name, isOutput, line, owner }: GpioPin): string {
  return `${name}: ${isOutput ? "output" : "input"}: ${Number(line.level)} ${owner ? `[x] ${owner}` : "[ ]"}\n`;
}

function status(shell: Shell, banks: readonly GpioBank[], words: readonly string[]): Status {
  const all = words[0] === "-a";
  const wanted = words[all ? 1 : 0] ?? "";
  let gap = "";
  for (const bank of banks) {
    if (wanted && !wanted.toLowerCase().startsWith(bank.name.toLowerCase())) continue;
    const offset = wanted.slice(bank.name.length);
    const pins = bank.pins.filter((pin, i) => (offset ? i === parseDecimal(offset) : all || pin.owner));
    if (offset && pins.length === 0) shell.print("Error -22\n");
    if (pins.length === 0) continue;
    shell.print(`${gap}Bank ${bank.name}:\n${pins.map(describe).join("")}`);
    gap = "\n";
  }
  return SUCCESS;
}

/** U-Boot looks only at the first letter of these. */
const ACTIONS: Readonly<Record<string, (pin: GpioPin) => void>> = {
  i: (pin) => pin.release(),
  r: (pin) => pin.release(),
  s: (pin) => pin.drive(true),
  c: (pin) => pin.drive(false),
  t: (pin) => pin.drive(!pin.line.level),
};

export const gpioCommand = (banks: readonly GpioBank[]): Command => ({
  name: "gpio",
  maxArgs: 4,
  usage: "read and drive pins",
  help: HELP,
  complete: (_, argv) => (argv.length > 2 ? [] : ["input", "set", "clear", "toggle", "read", "status"]),
  run(shell, [, word = "", ...words]) {
    if (word.startsWith("st")) return status(shell, banks, words);
    const variable = word.startsWith("re") ? words.shift() : undefined;
    const [name, action] = [words[0], ACTIONS[word.charAt(0)]];
    if (name === undefined || !action) return USAGE;
    const pin = findPin(banks, name, shell.has("lenient-io-names"));
    if (!pin) {
      shell.print(`GPIO: '${name}' not found\nCommand 'gpio' failed: Error -22\n`);
      return FAILURE;
    }
    action(pin);
    const level = Number(pin.line.level);
    shell.print(`gpio: pin ${name} (gpio ${banks.flatMap(({ pins }) => pins).indexOf(pin)}) value is ${level}\n`);
    if (variable !== undefined) shell.env.set(variable, String(level));
    return word.startsWith("i") ? level : SUCCESS;
  },
});
