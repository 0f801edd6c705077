import { hex } from "@dryboot/bytes";
import { parseWhole, type Shell, SUCCESS } from "@dryboot/ucmd-core";
import { menuFileMissing } from "../../findings.ts";
import type { Label } from "../../format/extlinux.ts";
import { type BootConfig, worded } from "../context.ts";
import { expandVariables } from "../expand.ts";
import { imageAt, nameAt, treeAt } from "../ram.ts";
import { attempt } from "../refusal.ts";
import { appliesOverlays, applyOrRefuse, resizeTree } from "../tree-fixups.ts";

/** Loads a file that a menu names, and returns its size. */
export type Retrieve = (path: string, address: number) => Promise<number | undefined>;

const OVERLAY_ROOM = 8192;

/** Reads a variable, complaining as U-Boot does if it is not set. */
export function requireVariable(shell: Shell, name: string): string | undefined {
  const value = shell.env.get(name);
  if (value === undefined) shell.print(`missing environment variable: ${name}\n`);
  return value;
}

/** Loads the files of one label and boots them. */
export class LabelBoot {
  readonly #shell: Shell;
  readonly #config: BootConfig;
  readonly #label: Label;
  readonly #retrieve: Retrieve;

  constructor(shell: Shell, config: BootConfig, label: Label, retrieve: Retrieve) {
    this.#config = config;
    this.#shell = shell;
    this.#label = label;
    this.#retrieve = retrieve;
  }

  /** Returns only if the label did not boot. */
  async run(): Promise<void> {
    const [shell, { name, kernel, initrd }] = [this.#shell, this.#label];
    if (kernel === undefined) return shell.print(`No kernel given, skipping ${name}\n`);
    const [file = "", configuration = ""] = kernel.split(/(#.*)/s);
    const modern = shell.has("extlinux-kernel-first");
    const loadKernel = () => this.#need(file, "kernel_addr_r", "kernel");
    if (modern && (await loadKernel()) === undefined) return;
    let initrdSpec: string | undefined;
    if (modern && initrd === kernel) {
      initrdSpec = `${shell.env.get("kernel_addr_r")}${configuration}`;
    } else if (initrd !== undefined) {
      const size = await this.#need(initrd, "ramdisk_addr_r", "initrd");
      if (size === undefined) return;
      initrdSpec = `${shell.env.get("ramdisk_addr_r")}:${hex(size)}`;
    }
    if ((!modern && (await loadKernel()) === undefined) || !this.#setBootargs()) return;

    const kernelSpec = `${shell.env.get("kernel_addr_r")}${configuration}`;
    const loaded = modern && this.#label.fdt === kernel ? kernelSpec : await this.#loadTree();
    if (loaded === false) return;
    const { format } = imageAt(shell, shell.parseAddress(kernelSpec));
    const treeSpec =
      loaded ?? shell.env.get("fdt_addr") ?? (format === "tree" ? undefined : shell.env.get("fdtcontroladdr"));
    const others =
      treeSpec === undefined ? (initrdSpec === undefined ? [] : [initrdSpec]) : [initrdSpec ?? "-", treeSpec];
    for (const command of format === "unknown" ? ["booti", "bootz"] : ["bootm"]) {
      if (!(await shell.commands.find(command))) continue;
      await shell.call([command, kernelSpec, ...others]);
      return;
    }
    if (await shell.commands.find("zboot"))
      await shell.call(["zboot", kernelSpec, "0", ...(initrdSpec?.split(":") ?? [])]);
  }

  async #load(path: string, variable: string): Promise<number | undefined> {
    const address = parseWhole(requireVariable(this.#shell, variable) ?? "", 16);
    return address === undefined ? undefined : this.#retrieve(path, address);
  }

  #reportMissing(what: string, path: string): void {
    const { name, file, line } = this.#label;
    this.#shell.report({ ...menuFileMissing(`The ${what} of label "${name}", ${path}, cannot be loaded`), file, line });
  }

  /** Loads a file without which the label is skipped. */
  async #need(path: string, variable: string, what: string): Promise<number | undefined> {
    const size = await this.#load(path, variable);
    if (size !== undefined) return size;
    this.#shell.print(`Skipping ${this.#label.name} for failure retrieving ${what}\n`);
    this.#reportMissing(what, path);
    return undefined;
  }

  #setBootargs(): boolean {
    const [shell, { append = "", ipappend = 0 }] = [this.#shell, this.#label];
    if (!append && !(ipappend & 3)) return true;
    const addresses = ["ipaddr", "serverip", "gatewayip", "netmask"].map((name) => shell.env.get(name) ?? "<NULL>");
    const mac = shell.env.get("ethaddr")?.toLowerCase().replaceAll(":", "-");
    const parts = [
      append,
      ipappend & 1 ? ` ip=${addresses.join(":")}` : "",
      ipappend & 2 && mac ? ` BOOTIF=01-${mac}` : "",
    ];
    const { lineSize } = shell.board;
    if (parts.join("").length >= lineSize) {
      shell.print(`bootarg overflow ${parts.map(({ length }) => length).join("+")}+1 > ${lineSize}\n`);
      return false;
    }
    const bootargs = expandVariables(shell, parts.join("")).slice(0, lineSize - 1);
    shell.env.set("bootargs", bootargs);
    shell.print(`append: ${bootargs}\n`);
    return true;
  }

  /** Returns where the tree is, nothing to use the board's own, or false to skip the label. */
  async #loadTree(): Promise<string | undefined | false> {
    const [shell, { fdt, fdtdir }] = [this.#shell, this.#label];
    const place = shell.env.get("fdt_addr_r");
    if (place === undefined || (fdt === undefined && fdtdir === undefined)) return undefined;
    if (fdt !== undefined) {
      if ((await this.#need(fdt, "fdt_addr_r", "FDT")) === undefined) return false;
    } else {
      const guess = `${[shell.env.get("soc"), shell.env.get("board")].filter(Boolean).join("-")}.dtb`;
      const [named, folder] = [shell.env.get("fdtfile"), fdtdir?.replace(/\/?$/, "/")];
      if ((await this.#load(`${folder}${named ?? guess}`, "fdt_addr_r")) === undefined) {
        shell.print(worded(shell, `Skipping fdtdir ${fdtdir} for failure retrieving dts\n`, ""));
        if (named !== undefined) this.#reportMissing("device tree", `${folder}${named}`);
        return undefined;
      }
    }
    await this.#applyOverlays(shell.parseAddress(place));
    return place;
  }

  async #applyOverlays(base: number): Promise<void> {
    const [shell, { fdtoverlays }] = [this.#shell, this.#label];
    if (fdtoverlays === undefined || !appliesOverlays(shell, this.#config) || treeAt(shell, base).headerError) return;
    const address = shell.env.getHex("fdtoverlay_addr_r");
    if (address === undefined) return shell.print("Invalid fdtoverlay_addr_r for loading overlays\n");
    for (const path of fdtoverlays.split(" ").filter(Boolean)) {
      if ((await this.#retrieve(path, address)) === undefined) {
        shell.print(`Failed loading overlay ${path}\n`);
        this.#reportMissing("overlay", path);
        continue;
      }
      const [tree, overlay] = [treeAt(shell, base), treeAt(shell, address)];
      resizeTree(tree, base, OVERLAY_ROOM);
      const apply = () => applyOrRefuse(shell, tree, overlay, [nameAt(shell, base), nameAt(shell, address)]) ?? SUCCESS;
      if (overlay.headerError) shell.print(`Invalid overlay ${path}, skipping\n`);
      else if ((await attempt(shell, apply)) !== SUCCESS) shell.print(`Failed to apply overlay ${path}, skipping\n`);
    }
  }
}
