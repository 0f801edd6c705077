import { MILLISECOND } from "@dryboot/register-bus";
import { parseDecimal, type Shell } from "@dryboot/ucmd-core";
import { leaseNotKept } from "../../findings.ts";
import { formatIp, parseIp } from "../../format/ip.ts";
import type { Adapter, Attempt } from "./adapter.ts";
import { canTransfer, type Job, transfer } from "./tftp.ts";

const PACKET_SIZE = 342;

/** U-Boot's reading of a yes-or-no variable. */
export function isYes(shell: Shell, name: string, otherwise: boolean): boolean {
  const value = shell.env.get(name);
  return value === undefined ? otherwise : /^[1yYtT]/.test(value);
}

/** Broadcasts at doubling intervals until the time is up. U-Boot also varies each interval by a tenth, at random. */
async function callInVain(adapter: Adapter): Promise<Attempt> {
  const { shell } = adapter;
  const setting = (name: string, otherwise: number) => parseDecimal(shell.env.get(name) ?? String(otherwise));
  const tunable = shell.has("bootp-long-backoff");
  const longest = tunable ? setting("bootpretransmitperiodmax", 60_000) : 2000;
  let interval = tunable ? setting("bootpretransmitperiodinit", 250) : 250;
  for (let count = 1, elapsed = 0; count === 1 || elapsed < setting("bootpretryperiod", 28_000); count++) {
    shell.print(`BOOTP broadcast ${count}\n`);
    await adapter.wait(interval * MILLISECOND);
    elapsed += interval;
    interval = Math.min(2 * interval, longest);
  }
  shell.print("\nRetry time exceeded; starting again\n");
  adapter.reportSilence("No DHCP server answered");
  return "again";
}

/** One try at getting an address, and then the file, unless `autoload` says no. `named` is set if the user named it. */
export async function discover(adapter: Adapter, job: Job, named: boolean): Promise<Attempt> {
  const { shell, lan, addresses } = adapter;
  const { lease } = lan;
  addresses.ipaddr = 0;
  if (!lease) return callInVain(adapter);

  shell.print("BOOTP broadcast 1\n");
  const elapsed = 4 * lan.transitTime(PACKET_SIZE);
  await adapter.wait(elapsed);
  addresses.ipaddr = parseIp(lease.address);
  addresses.netmask = parseIp(lease.netmask);
  addresses.gatewayip = parseIp(lease.gateway) || addresses.gatewayip;
  addresses.dnsip = parseIp(lease.dns) || addresses.dnsip;
  if (!adapter.options.keepServer) {
    addresses.serverip = parseIp(lease.server);
    if (!named) job.bootFile = lease.bootFile || job.bootFile;
    if (job.bootFile) shell.env.set("bootfile", job.bootFile);
  }
  const time = Math.floor(elapsed / MILLISECOND);
  shell.print(`DHCP client bound to address ${formatIp(addresses.ipaddr)} (${time} ms)\n`);

  let result: Attempt = "done";
  if (isYes(shell, "autoload", true) && canTransfer(adapter, job)) {
    result = await transfer(adapter, job.bootFile ? job : Object.assign(job, { optional: true }));
  }
  if (result !== "done") {
    if (!job.bootFile) shell.report(leaseNotKept("The lease names no file, and the default one could not be loaded"));
    return result;
  }
  if (lease.hostname) shell.env.set("hostname", lease.hostname);
  if (lease.rootPath) shell.env.set("rootpath", lease.rootPath);
  return result;
}
