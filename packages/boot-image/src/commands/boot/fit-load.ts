import { hex } from "@dryboot/bytes";
import type { Fit, FitFault, FitImage } from "../../format/fit.ts";
import { imageTypes, processors, systems } from "../../format/image-kinds.ts";
import { ROOT, type TreeNode } from "../../format/tree/reader.ts";
import { worded } from "../context.ts";
import { describeFitImage } from "../describe.ts";
import { heapAddress } from "../own-memory.ts";
import { nameAt, treeAt } from "../ram.ts";
import { refuse } from "../refusal.ts";
import { placeImage } from "../unpack.ts";
import { checksSignatures, noteSignatures, verifyFitImage } from "../verify.ts";
import { overlap } from "./free-memory.ts";
import { isSandbox, platformOf } from "./platforms.ts";
import type { Boot, Piece } from "./state.ts";

/** A FIT in memory, and what is wanted from it: one image, or else what a configuration names. */
export interface FitChoice {
  readonly fit: Fit;
  readonly address: number;
  readonly image?: string;
  readonly configuration?: string;
}

/** The properties of a configuration, with the type of image that each must name. */
const ROLES = { kernel: "kernel", ramdisk: "ramdisk", fdt: "flat_dt", loadables: undefined } as const;
type Role = keyof typeof ROLES;

const FAULTS: Record<FitFault, [errno: number, why: string]> = {
  "no-tree": [-8, "it is not a FIT"],
  damaged: [-22, "the FIT is damaged"],
  "unit-address": [-99, "a node of the FIT has @ in its name, which a U-Boot with CONFIG_FIT_SIGNATURE refuses"],
  "no-description": [-42, "it is a device tree with no description, so not a FIT"],
  "no-timestamp": [-74, "the FIT has no timestamp"],
  "no-images": [-2, "the FIT has no /images"],
};

const BOOTABLE_SYSTEMS = ["linux", "u-boot", "tee", "openrtos", "efi", "vxworks", "elf"];

function chooseConfiguration({ shell, context, verify }: Boot, { fit, address, configuration }: FitChoice): TreeNode {
  const { controlTree, config } = context;
  const matches = configuration === undefined && config.fitBestMatch && controlTree !== undefined;
  const best = matches ? fit.bestConfiguration(treeAt(shell, controlTree).texts(ROOT, "compatible")) : undefined;
  const node = best ?? (matches && !shell.has("best-match-falls-back") ? undefined : fit.configuration(configuration));
  if (node === undefined) {
    const names = fit.configurations().map((other) => fit.nameOf(other));
    refuse(`Could not find configuration node${worded(shell, ` '${configuration ?? "(null)"}'`, "")}\n`, {
      why: matches
        ? "none of its configurations is for this board"
        : `it has no ${configuration ?? "default"} configuration`,
      fix: `Its configurations are: ${names.join(", ") || "none"}.`,
    });
  }
  shell.print(`   Using '${fit.nameOf(node)}' configuration\n`);
  if (verify && checksSignatures(context)) shell.print("   Verifying Hash Integrity ... OK\n");
  noteSignatures(shell, fit, address, node);
  return node;
}

function checkKind(boot: Boot, { type = "", os = "" }: FitImage, role: Role): void {
  const wanted = ROLES[role];
  const rightType = [wanted, "firmware", "tee", "tfa-bl31", role === "kernel" && "kernel_noload"].includes(type);
  if (!wanted || (rightType && (role === "fdt" || BOOTABLE_SYSTEMS.includes(os)))) return;
  refuse(
    `No ${systems.titleOf(os)} ${processors.titleOf(platformOf(boot.shell).arch)} ${imageTypes.titleOf(wanted)} Image\n`,
  );
}

/** Finds, describes and checks one image, leaving it where it is. */
export function selectFitImage(boot: Boot, choice: FitChoice, role: Role) {
  const { shell, context } = boot;
  const { fit, address } = choice;
  shell.print(`## Loading ${role}${worded(shell, " (any)", "")} from FIT Image at ${hex(address, 8)} ...\n`);
  const fault = fit.fault(checksSignatures(context));
  if (fault) {
    const [errno, why] = FAULTS[fault];
    const note = fault === "unit-address" ? "Signature checking prevents use of unit addresses (@) in nodes\n" : "";
    refuse(`Bad FIT ${role} image format! (err=${errno})\n${note}`, { why });
  }
  const configuration = choice.image === undefined ? chooseConfiguration(boot, choice) : undefined;
  const image =
    fit.image(configuration === undefined ? choice.image : fit.text(configuration, role)) ??
    refuse(`Could not find subimage node type '${role}'\n`);
  shell.print(`   Trying '${choice.image ?? image.name}' ${role} subimage\n${describeFitImage(fit, address, image)}`);
  const piece = image.data && boot.piece(address, image.data, image.name);
  // Data outside the tree is not covered by the check of the FIT itself.
  if (piece && piece.address >= address + fit.size) boot.rely(piece, `the FIT's ${role}`);
  if (boot.verify) {
    shell.print("   Verifying Hash Integrity ... ");
    verifyFitImage(shell, context, choice, image, "Bad Data Hash\n");
    shell.print("OK\n");
  }
  checkKind(boot, image, role);
  if (!piece) refuse(`Could not find ${role} subimage data!\n`);
  if (isSandbox(shell)) shell.print("   Decrypting Data ... OK\n");
  return { image, piece, configuration };
}

/** As `selectFitImage`, then moves the image to its load address and unpacks it. An initrd is left packed. */
export async function loadFitImage(boot: Boot, choice: FitChoice, role: Exclude<Role, "kernel">) {
  const { shell } = boot;
  const { image, piece, configuration } = selectFitImage(boot, choice, role);
  const { size, source = nameAt(shell, choice.address) } = piece;
  const stated = role === "fdt" ? image.load : image.load || undefined;
  if (stated !== undefined) {
    if (overlap({ address: stated, size }, { address: choice.address, size: choice.fit.size }) > 0) {
      refuse(`Error: ${role} overwritten\n`, { why: `the load address of ${image.name} is inside the FIT itself` });
    }
    shell.print(`   Loading ${role} from 0x${hex(piece.address, 8)} to 0x${hex(stated, 8)}\n`);
  }
  const heap = heapAddress(shell, role === "fdt" ? "tree" : "image");
  let to = stated ?? piece.address;
  let loaded: Piece = piece;
  if (image.compression !== "none" && role !== "ramdisk") {
    const job = { from: piece.address, size, to: to === piece.address ? heap : to, limit: 20 * size, source };
    const result = await placeImage(
      shell,
      boot.context,
      { type: ROLES[role] ?? "22", compression: image.compression },
      job,
    );
    if (result.error) refuse(`Error decompressing ${role}\n`, { why: `${image.name}: ${result.error.why}` });
    loaded = boot.moved(piece, job.to, result.size);
  } else {
    if (role === "fdt" && to % 8 !== 0 && shell.has("aligned-trees")) to = heap;
    if (to !== piece.address) {
      shell.memory.copy(to, piece.address, size, source);
      loaded = boot.moved(piece, to);
    }
  }
  if (role === "ramdisk" && image.compression !== "none") {
    shell.print("WARNING: 'compression' nodes for ramdisks are deprecated, please fix your .its file!\n");
  }
  if (role === "fdt" && treeAt(shell, loaded.address).headerError)
    refuse(`Subimage data is not a FDT${worded(shell, "\n", "")}`);
  return { piece: loaded, configuration };
}
