import { MILLISECOND } from "@dryboot/register-bus";
import {
  type Command,
  FAILURE,
  type Handler,
  type Shell,
  type Status,
  SUCCESS,
  scanNumber,
  subcommands,
  USAGE,
} from "@dryboot/ucmd-core";
import { watchdogReset } from "../findings.ts";
import { Watchdog, type WatchdogSpec } from "../model/watchdog.ts";

export interface WatchdogOptions extends WatchdogSpec {
  /** The name of U-Boot's driver, for `wdt list`. */
  readonly driver?: string;
  /** CONFIG_WATCHDOG_AUTOSTART. */
  readonly autostart?: boolean;
  /** The seconds that it is started with. The default is 60. */
  readonly timeout?: number;
  /** The milliseconds between U-Boot's own feeds, by default 1000. False for a build without CONFIG_WATCHDOG. */
  readonly service?: number | false;
}

/** U-Boot's driver of one watchdog, whose bite resets the board. */
export class WatchdogDriver {
  readonly options: WatchdogOptions;
  readonly watchdog: Watchdog;
  readonly #shell: Shell;
  readonly #period: number;

  constructor(shell: Shell, options: WatchdogOptions) {
    this.options = options;
    this.#shell = shell;
    this.#period = options.service === false ? Infinity : (options.service ?? 1000);
    this.watchdog = new Watchdog(options, shell.clock, () => {
      shell.report(watchdogReset(`${options.name} was not fed for ${this.watchdog.timeout} ms`));
      shell.halt({ outcome: "reset" });
    });
    shell.onHang.push((polling) => this.#waitForBite(polling));
  }

  /** What U-Boot does with it as it starts. */
  autostart(): void {
    const { name, autostart, timeout = 60 } = this.options;
    if (autostart) this.start(timeout * 1000);
    else this.#shell.print(`WDT:   Not starting ${name}\n`);
  }

  start(milliseconds: number): void {
    const { name, timeout = 60 } = this.options;
    const servicing = this.#period === Infinity ? "without servicing " : `with servicing every ${this.#period}ms`;
    const seconds = this.#shell.has("wdt-prints-timeout") ? Math.floor(milliseconds / 1000) % 2 ** 32 : timeout;
    this.watchdog.start(milliseconds);
    this.feed();
    this.#shell.print(`WDT:   Started ${name} ${servicing} (${seconds}s timeout)\n`);
  }

  feed(): void {
    if (this.#keptFed) this.watchdog.keepFed();
    else this.watchdog.feed();
  }

  get #keptFed(): boolean {
    return this.#period < (this.watchdog.timeout ?? 0);
  }

  /** An endless script still polls the console, and U-Boot feeds the watchdog as it does. */
  #waitForBite(polling: boolean): void {
    const { timeout } = this.watchdog;
    if (timeout === undefined || (polling && this.#keptFed)) return;
    if (this.#keptFed) this.watchdog.feed();
    this.#shell.clock.advance(timeout * MILLISECOND);
  }
}

const HELP = `list                    show the watchdogs
wdt dev [name]              show or choose the current one
wdt start timeout [flags]   the timeout is in milliseconds
wdt stop
wdt reset                   feed it
wdt expire [flags]          reset the board now`;

/** `driversOf` must give the same drivers each time. */
export function wdtCommand(driversOf: (shell: Shell) => readonly WatchdogDriver[]): Command {
  let current: WatchdogDriver | undefined;

  const onCurrent =
    (action: (driver: WatchdogDriver, shell: Shell, argument: string) => Status | undefined): Handler =>
    (shell, [, argument = ""]) =>
      current
        ? (action(current, shell, argument) ?? SUCCESS)
        : shell.say("No device set, use 'wdt dev' first\n", FAILURE);

  function dev(shell: Shell, [, name]: readonly string[]): Status {
    if (name === undefined)
      return current
        ? shell.say(`dev: ${current.options.name}\n`, SUCCESS)
        : shell.say("No watchdog timer device set!\n", FAILURE);
    current = driversOf(shell).find(({ options }) => options.name === name);
    return current ? SUCCESS : shell.say(`Can't get the watchdog timer: ${name}\n`, FAILURE);
  }

  function list(shell: Shell): Status {
    for (const { options } of driversOf(shell)) shell.print(`${options.name} (${options.driver ?? "wdt"})\n`);
    return SUCCESS;
  }

  const start = onCurrent((driver, _, timeout) => void driver.start(Number(scanNumber(timeout, 0).value)));
  const stop = onCurrent(({ watchdog }, shell) =>
    watchdog.stop() ? SUCCESS : shell.say("Stopping watchdog timer not supported.\n", FAILURE),
  );

  return {
    name: "wdt",
    repeatable: true,
    usage: "start, feed and stop a watchdog",
    help: HELP,
    ...subcommands([
      { name: "list", maxArgs: 1, run: list },
      { name: "dev", maxArgs: 2, run: dev, complete: (shell) => driversOf(shell).map(({ options }) => options.name) },
      { name: "start", maxArgs: 3, run: (shell, argv, flags) => (argv.length < 2 ? USAGE : start(shell, argv, flags)) },
      { name: "stop", maxArgs: 1, run: stop },
      { name: "reset", maxArgs: 1, run: onCurrent((driver) => void driver.feed()) },
      { name: "expire", maxArgs: 2, run: onCurrent((_, shell) => shell.halt({ outcome: "reset" })) },
    ]),
  };
}
