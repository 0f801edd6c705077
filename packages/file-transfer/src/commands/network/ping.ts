import { SECOND } from "@dryboot/register-bus";
import { FAILURE, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { parseIp } from "../../format/ip.ts";
import type { Adapter } from "./adapter.ts";

const TIMEOUT = 10 * SECOND;

export async function ping(adapter: Adapter, [text]: readonly string[]): Promise<Status> {
  const { shell, lan, addresses } = adapter;
  const address = parseIp(text);
  if (address === 0) return USAGE;
  const alive = await adapter.run(
    () => adapter.needs("ipaddr"),
    async () => {
      shell.print(`Using ${adapter.device} device\n`);
      const answers = lan.answers(address, [addresses.serverip, addresses.gatewayip]);
      const found = await adapter.resolve(address);
      if (found) await adapter.wait(answers ? 2 * lan.transitTime(0) : TIMEOUT);
      // A host that is down is an answer like any other; a missing network is a mistake in the dry run.
      if (lan.empty) adapter.reportSilence(`${text} did not answer`);
      return found && answers ? "done" : "failed";
    },
  );
  shell.print(alive ? `host ${text} is alive\n` : `ping failed; host ${text} is not alive\n`);
  return alive ? SUCCESS : FAILURE;
}
