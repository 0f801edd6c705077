import { hex, readAt, toByteString } from "@dryboot/bytes";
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
  type Volumes,
} from "@dryboot/ucmd-core";
import { nothingToBoot } from "../../findings.ts";
import type { ImageContext } from "../context.ts";
import { heapAddress } from "../own-memory.ts";
import type { Bootflow } from "./methods.ts";
import { defaultLabels, findDevices, findFlows, flowName, isDiskLabel } from "./scan.ts";

const RULE = "---  -----------  ------  --------  ----  ------------------------  ----------------\n";
const HEADING = `Seq  Method       State   Uclass    Part  Name                      Filename\n${RULE}`;
const MAX_SHOWN = 10 << 10;

const HELP = `scan [-lb] [label]   look on the disks, or on one such as mmc0; -l lists, -b boots each in turn
bootflow list                 show what the last scan found
bootflow select [n | name]    choose one
bootflow info [-d]            describe the chosen one; -d adds its file
bootflow boot                 boot the chosen one`;

/** The EFI boot manager is a method with no disk of its own. */
const MANAGER = "efi_mgr";
type Flow = Bootflow | typeof MANAGER;

const nameOf = (flow: Flow) => (flow === MANAGER ? "<NULL>" : flowName(flow));

function row(flow: Flow, index: number): string {
  if (flow === MANAGER)
    return `${hex(index).padStart(3)}  efi_mgr      ready   (none)       0  ${nameOf(flow).padEnd(26)}\n`;
  const { method, volume, path } = flow;
  const place = `${volume.interface.padEnd(9)} ${hex(volume.partition).padStart(4)}  ${flowName(flow).padEnd(25)}`;
  return `${hex(index).padStart(3)}  ${method.name.padEnd(11)}  ready   ${place} ${path}\n`;
}

const footer = ({ length }: readonly Flow[]) =>
  `${RULE}(${length} bootflow${length === 1 ? "" : "s"}, ${length} valid)\n`;

function describe(shell: Shell, flow: Flow, withContents: boolean): string {
  if (flow === MANAGER) return `Name:      ${nameOf(flow)}\nMethod:    ${MANAGER}\nState:     ready\n`;
  const { method, volume, prefix, path } = flow;
  const file = volume.open(path);
  const size = file?.size ?? 0;
  const text = file ? toByteString(readAt(file, 0, Math.min(size, MAX_SHOWN))) : "";
  const system = method.name === "extlinux" ? [...text.matchAll(/^label (.*)/gm)].at(-1)?.[1] : undefined;
  const disk = `${volume.interface}${volume.device}`;
  const rows = [
    ["Name", flowName(flow)],
    ["Device", `${disk}.bootdev`],
    ["Block dev", `${disk}.blk`],
    ["Method", method.name],
    ["State", "ready"],
    ["Partition", volume.partition],
    ["Subdir", method.name === "script" ? prefix : "(none)"],
    ["Filename", path],
    ["Buffer", method.name === "efi" ? "(not loaded)" : hex(heapAddress(shell, "script"))],
    ["Size", `${hex(size)} (${size} bytes)`],
    ["OS", system ?? "(none)"],
    ["Cmdline", "(none)"],
    ["Logo", "(none)"],
    ["FDT", "<NULL>"],
    ["Error", 0],
  ];
  return (
    rows.map(([label, value]) => `${`${label}:`.padEnd(11)}${value}\n`).join("") +
    (withContents ? `Contents:\n\n${text}` : "")
  );
}

export function bootflowCommand(context: ImageContext, disks: Volumes | undefined): Command {
  const full = context.config.bootflowFull;
  let flows: Flow[] = [];
  let selected: Flow | undefined;

  async function boot(shell: Shell, flow: Flow): Promise<Status> {
    if (flow === MANAGER) {
      shell.print(`** Booting bootflow '${nameOf(flow)}' with ${MANAGER}\n`);
      await shell.call(["bootefi", "bootmgr"]);
      return shell.say("Boot failed (err=-14)\n", FAILURE);
    }
    shell.print(`** Booting bootflow '${flowName(flow)}' with ${flow.method.name}\n`);
    const status = await flow.method.boot(shell, context, flow);
    // A method that comes back has failed, even if it says that it has not.
    shell.print(`Boot failed (err=${status === SUCCESS ? -14 : flow.method.name === "extlinux" ? -22 : status})\n`);
    return FAILURE;
  }

  async function scan(shell: Shell, [, ...words]: readonly string[]): Promise<Status> {
    const flags = words[0]?.startsWith("-") ? words.shift() : undefined;
    if (flags !== undefined && full === false) {
      shell.print("Flags not supported: enable CONFIG_BOOTSTD_FULL\n");
      return USAGE;
    }
    const options = flags ?? (full ? "" : "b");
    const label = full === false ? undefined : words[0];
    const list = (text: string) => options.includes("l") && shell.print(text);
    [flows, selected] = [[], undefined];
    list(`Scanning for bootflows ${label === undefined ? "in all bootdevs" : `with label '${label}'`}\n${HEADING}`);
    let scanned = 0;
    const managed = label === undefined && (shell.env.get("bootmeths")?.split(" ").includes(MANAGER) ?? true);
    if (managed && context.hasBootOrder && shell.has("efi-media-options")) {
      list(`Scanning global bootmeth '${MANAGER}':\n`);
      if (await context.hasBootOrder(shell)) {
        list(row(MANAGER, flows.push(MANAGER) - 1));
        if (options.includes("b")) await boot(shell, MANAGER);
      }
    }
    for (const target of label === undefined ? defaultLabels(shell) : [label].filter(isDiskLabel)) {
      for (const device of await findDevices(shell, disks, target)) {
        scanned++;
        list(`Scanning bootdev '${device.name}':\n`);
        for await (const flow of findFlows(shell, device)) {
          list(row(flow, flows.length));
          flows.push(flow);
          if (options.includes("b")) await boot(shell, flow);
        }
      }
    }
    if (label !== undefined && scanned === 0)
      shell.print(`Cannot find bootdev '${label}' (err=${isDiskLabel(label) ? -2 : -96})\n`);
    else list("No more bootdevs\n");
    if (options.includes("l")) shell.print(footer(flows));
    else if (flows.length === 0 && full !== false) shell.print("No bootflows found; try again with -l\n");
    if (flows.every((flow) => flow === MANAGER) && options.includes("b"))
      shell.report(nothingToBoot(`No boot file is on the ${scanned} disks scanned`));
    return SUCCESS;
  }

  function select(shell: Shell, [, name]: readonly string[]): Status {
    const found =
      name === undefined ? undefined : flows.find((flow, i) => nameOf(flow) === name || i === parseWhole(name, 16));
    if (name !== undefined && !found) {
      shell.print(`Cannot find bootflow '${name}' (err=-2)\n`);
      return FAILURE;
    }
    selected = found;
    // U-Boot sets it to the flow's own command line, and these have none.
    if (found) shell.env.set("bootargs", undefined);
    return SUCCESS;
  }

  const withSelected =
    (action: (shell: Shell, flow: Flow, option: string) => Status | Promise<Status>) =>
    (shell: Shell, [, option = ""]: readonly string[]) => {
      if (selected) return action(shell, selected, option);
      shell.print("No bootflow selected\n");
      return FAILURE;
    };

  const printing = (shell: Shell, text: string) => {
    shell.print(text);
    return SUCCESS;
  };

  const inspecting: Subcommand[] = [
    {
      name: "list",
      maxArgs: 2,
      run: (shell) => printing(shell, `Showing all bootflows\n${HEADING}${flows.map(row).join("")}${footer(flows)}`),
    },
    { name: "select", maxArgs: 2, run: select },
    {
      name: "info",
      maxArgs: 2,
      run: withSelected((shell, flow, option) => printing(shell, describe(shell, flow, /^-.*d/.test(option)))),
    },
    { name: "boot", maxArgs: 1, run: withSelected(boot) },
  ];

  return {
    name: "bootflow",
    usage: "find the ways to boot from the disks, and try them",
    help: HELP,
    ...subcommands([{ name: "scan", maxArgs: 3, run: scan }, ...(full === false ? [] : inspecting)]),
  };
}
