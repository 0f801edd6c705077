import { hex } from "@dryboot/bytes";
import { FAILURE, parseWhole, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { Adapter } from "./adapter.ts";
import { discover, isYes } from "./dhcp.ts";
import { type Job, runTransfer } from "./tftp.ts";

/** U-Boot drops an opening quote from a file's name, and all from the next quote on. */
export const unquoted = (text = ""): string => /^"?([^"]*)/.exec(text)?.[1] ?? "";

function resetLoadAddress({ shell }: Adapter): void {
  const text = shell.env.get("loadaddr");
  if (text !== undefined) shell.loadAddress = shell.parseAddress(text);
}

/** What follows every transfer that a command makes. */
async function conclude(adapter: Adapter, job: Job, succeeded: boolean): Promise<Status> {
  const { shell } = adapter;
  if (!succeeded) return FAILURE;
  adapter.storeAddresses();
  if (!job.transferred || !isYes(shell, "autostart", false)) return SUCCESS;
  shell.print(`Automatic boot of image at addr 0x${hex(shell.loadAddress, 8).toUpperCase()} ...\n`);
  return shell.call(["bootm"]);
}

/** `[ADDRESS] [FILE]`. A lone word of hexadecimal digits is an address, even `cafe`. */
function parseLoad(adapter: Adapter, [first, second]: readonly string[]): { job: Job; named: boolean } {
  const { shell } = adapter;
  resetLoadAddress(adapter);
  const hasAddress =
    first !== undefined && (second !== undefined || first === "" || parseWhole(first, 16) !== undefined);
  if (hasAddress) shell.loadAddress = shell.parseAddress(first);
  const name = hasAddress ? second : first;
  return { job: { bootFile: unquoted(name ?? shell.env.get("bootfile")) }, named: name !== undefined };
}

export async function tftpboot(adapter: Adapter, words: readonly string[], optional = false): Promise<Status> {
  const job = { ...parseLoad(adapter, words).job, optional };
  return conclude(adapter, job, await runTransfer(adapter, job));
}

export async function dhcp(adapter: Adapter, words: readonly string[]): Promise<Status> {
  const { job, named } = parseLoad(adapter, words);
  const attempt = () => discover(adapter, job, named);
  return conclude(adapter, job, await adapter.run(() => true, attempt));
}

export async function tftpput(
  adapter: Adapter,
  [addressText = "", sizeText, name]: readonly string[],
): Promise<Status> {
  resetLoadAddress(adapter);
  if (sizeText === undefined) return USAGE;
  const [address, size] = [parseWhole(addressText, 16), parseWhole(sizeText, 16)];
  if (address === undefined || size === undefined) {
    adapter.shell.print("Invalid address/size\n");
    return USAGE;
  }
  // Unlike a load, this never falls back on `bootfile`.
  const job = { bootFile: unquoted(name), save: { address, size } };
  return conclude(adapter, job, await runTransfer(adapter, job));
}
