import { type Command, FAILURE, SUCCESS, type Subcommand, subcommands } from "@dryboot/ucmd-core";
import type { Scp03Host } from "../driver/scp03-host.ts";
import { scp03Keys } from "../findings.ts";

export function scp03Command(tee: Scp03Host): Command {
  const request = (name: "enable" | "provision", done: string, failed: string): Subcommand => ({
    name,
    maxArgs: 1,
    run(shell) {
      if (tee[name]()) return shell.say(`SCP03 is ${done}\n`, SUCCESS);
      shell.report(scp03Keys("The secure element's cryptogram is not the one that the TEE's keys give"));
      return shell.say(`TEE failed to ${name} ${failed}\n`, FAILURE);
    },
  });
  return {
    name: "scp03",
    repeatable: true,
    usage: "secure the channel to the secure element",
    help: "enable       open it with the keys that the element has\nscp03 provision    give the element new keys",
    ...subcommands([request("enable", "enabled", "SCP03"), request("provision", "provisioned", "SCP03 keys")]),
  };
}
