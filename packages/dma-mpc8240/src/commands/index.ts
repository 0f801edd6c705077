import { hex } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import {
  type Command,
  FAILURE,
  parseWhole,
  type Shell,
  type Status,
  SUCCESS,
  type Subcommand,
  subcommands,
  USAGE,
} from "@dryboot/ucmd-core";
import type { DmaResult } from "../driver/driver.ts";
import { DESCRIPTOR_SIZE, encodeDescriptor, transferTypes } from "../format/descriptor.ts";
import { MAX_COUNT } from "../model/registers.ts";
import { type ConsoleChannel, WatchedChannel } from "./watched-channel.ts";

export type { ConsoleChannel };

const HELP = `status [channel] - show how far channels have got
dma copy channel from to count [type] - a direct transfer, waited for
dma start channel from to count [type] - the same, left running
dma desc address from to count [next [type]] - write a descriptor; type is that of the next
dma chain channel address [type] [pci] - start a chain; pci says that its descriptors are there
dma wait channel [milliseconds] - wait for the end; the default limit is 10000
dma halt channel - stop where it is
dma resume channel - go on after a halt
dma continue channel - take up descriptors added to the chain
    type is ${transferTypes.join(", ")}; the first is the default`;

const PATIENCE = 10_000;

const typeOf = (word = "local-local") => transferTypes.find((type) => type === word);

/** Hexadecimal words of 32 bits, or nothing if any is not one. */
function numbersOf(words: readonly (string | undefined)[]): number[] | undefined {
  const numbers = words.map((word = "") => parseWhole(word, 16) ?? Infinity);
  return numbers.every((value) => value < 2 ** 32) ? numbers : undefined;
}

function fail(shell: Shell, message: string): Status {
  shell.print(`${message}\n`);
  return FAILURE;
}

const TOO_LONG = `A count is at most 0x${hex(MAX_COUNT)}`;
const MISALIGNED = `A descriptor's address is a multiple of 0x${hex(DESCRIPTOR_SIZE)}`;

function conclude(shell: Shell, { name }: WatchedChannel, result: DmaResult, invalid = ""): Status {
  return result === "success" ? SUCCESS : fail(shell, result === "busy" ? `${name} is busy` : invalid);
}

function wait(shell: Shell, channel: WatchedChannel, milliseconds: number): Status {
  const error = channel.wait(shell.clock, milliseconds * MILLISECOND);
  return error ? fail(shell, `${channel.name}: ${error}`) : SUCCESS;
}

function startDirect(shell: Shell, channel: WatchedChannel, [from, to, length, word]: readonly string[]): Status {
  const [[source, destination = 0, count = 0] = [], type] = [numbersOf([from, to, length]), typeOf(word)];
  if (source === undefined || !type) return USAGE;
  const transfer = { source, destination, count, type };
  return conclude(
    shell,
    channel,
    channel.begin((options) => channel.driver.buildCurrent(transfer, options)),
    TOO_LONG,
  );
}

function startChain(shell: Shell, channel: WatchedChannel, [first, ...words]: readonly string[]): Status {
  const onPci = words.at(-1) === "pci";
  const [word, extra] = onPci ? words.slice(0, -1) : words;
  const [[address] = [], type] = [numbersOf([first]), typeOf(word)];
  if (address === undefined || !type || extra) return USAGE;
  const result = channel.begin((options) => channel.driver.buildDescriptor({ address, type }, options), onPci);
  return conclude(shell, channel, result, MISALIGNED);
}

const describe: Subcommand = {
  name: "desc",
  maxArgs: 7,
  run(shell, [, at, from, to, length, link, word]) {
    const numbers = numbersOf([at, from, to, length, ...(link === undefined ? [] : [link])]);
    const [[address, source = 0, destination = 0, count = 0, next] = [], type] = [numbers, typeOf(word)];
    if (address === undefined || !type) return USAGE;
    if (count > MAX_COUNT) return fail(shell, TOO_LONG);
    if ((address | (next ?? 0)) % DESCRIPTOR_SIZE !== 0) return fail(shell, MISALIGNED);
    const descriptor = { source, destination, count, next: next === undefined ? undefined : { address: next, type } };
    shell.memory.write(address, encodeDescriptor(descriptor));
    return SUCCESS;
  },
};

/** The `dma` command, which U-Boot does not have. Channels are numbered in the order given. */
export function dmaCommands(given: readonly ConsoleChannel[]): Command[] {
  const channels = given.map((channel) => new WatchedChannel(channel));
  const onChannel = (
    name: string,
    maxArgs: number,
    run: (shell: Shell, channel: WatchedChannel, rest: readonly string[]) => Status,
  ): Subcommand => ({
    name,
    maxArgs,
    run(shell, [, number, ...rest]) {
      if (number === undefined) return USAGE;
      const channel = channels[parseWhole(number, 10) ?? -1];
      return channel ? run(shell, channel, rest) : fail(shell, `No channel ${number}; use 0 to ${channels.length - 1}`);
    },
  });
  const show = (shell: Shell, channel: WatchedChannel) => {
    shell.print(`${channels.indexOf(channel)}: ${channel.status()}\n`);
    return SUCCESS;
  };
  const showOne = onChannel("status", 2, show);

  const table = subcommands([
    {
      ...showOne,
      run(shell, argv, flags) {
        if (argv.length > 1) return showOne.run(shell, argv, flags);
        for (const channel of channels) show(shell, channel);
        return SUCCESS;
      },
    },
    onChannel("copy", 6, (shell, channel, rest) => startDirect(shell, channel, rest) || wait(shell, channel, PATIENCE)),
    onChannel("start", 6, startDirect),
    describe,
    onChannel("chain", 5, startChain),
    onChannel("wait", 3, (shell, channel, [limit = `${PATIENCE}`]) => {
      const milliseconds = parseWhole(limit, 10);
      return milliseconds === undefined ? USAGE : wait(shell, channel, milliseconds);
    }),
    onChannel("halt", 2, (_, channel) => {
      channel.halt();
      return SUCCESS;
    }),
    onChannel("resume", 2, (shell, channel) =>
      conclude(
        shell,
        channel,
        channel.begin(() => channel.driver.start()),
      ),
    ),
    onChannel("continue", 2, (shell, channel) =>
      conclude(
        shell,
        channel,
        channel.begin(() => channel.driver.continueChain()),
        `${channel.name} is in direct mode`,
      ),
    ),
  ]);
  return [{ name: "dma", maxArgs: 8, usage: "drive the DMA controller", help: HELP, ...table }];
}
