import { formatSize, hex, hexOfBytes } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import type { Fit, FitImage } from "../format/fit.ts";
import { compressions, imageTypes, processors, systems } from "../format/image-kinds.ts";
import { type LegacyHeader, legacyParts } from "../format/legacy.ts";
import { ROOT, type TreeNode } from "../format/tree/reader.ts";

/** A label and its value. With no value the row says so; with `false` it is left out. */
type Row = readonly [label: string, value: string | undefined | false];

const table = (indent: number, rows: readonly Row[], width = 14) =>
  rows
    .filter(([, value]) => value !== false)
    .map(([label, value]) => `${" ".repeat(indent)}${(label && `${label}: `).padEnd(width)}${value ?? "unavailable"}\n`)
    .join("");

const showSize = (size: number) => `${size | 0} Bytes = ${formatSize(size)}`;
const showAddress = (address: number | undefined) => (address === undefined ? undefined : `0x${hex(address, 8)}`);

function showTime(seconds: number): string {
  const [, date, time = ""] = /^(.*)T(.*)\./.exec(new Date((seconds | 0) * 1000).toISOString()) ?? [];
  return `${date}  ${time.replace(/^0/, " ")} UTC`;
}

const timeOf = (fit: Fit, node: TreeNode) =>
  fit.property(node, "timestamp")?.size === 4 ? showTime(fit.number(node, "timestamp") ?? 0) : undefined;

export function describeLegacy(shell: Shell, address: number, header: LegacyHeader): string {
  const { name, time, arch, os, type, compression, size, load, entry } = header;
  const kind = `${processors.titleOf(arch)} ${systems.titleOf(os)} ${imageTypes.titleOf(type)}`;
  const head = table(3, [
    ["Image Name", name],
    ["Created", showTime(time)],
    ["Image Type", `${kind} (${compressions.titleOf(compression)})`],
    ["Data Size", showSize(size)],
    ["Load Address", hex(load, 8)],
    ["Entry Point", hex(entry, 8)],
  ]);
  if (type !== "multi" && type !== "script") return head;
  const parts = legacyParts(shell.memory.source(address)).map((part, i) => {
    const place = type === "script" && i > 0 ? `       Offset = ${showAddress(address + part.offset)}\n` : "";
    return `      Image ${i}: ${showSize(part.size)}\n${place}`;
  });
  return `${head}   Contents:\n${parts.join("")}`;
}

function proofRows(fit: Fit, parent: TreeNode): Row[] {
  return fit.proofs(parent).flatMap(({ node, signature }): Row[] => {
    const kind = signature ? "Sign" : "Hash";
    const [algorithm, key, value] = [fit.text(node, "algo"), fit.text(node, "key-name-hint"), fit.value(node, "value")];
    if (algorithm === undefined) return [[`${kind} algo`, "invalid/unsupported"]];
    const required = fit.property(node, "required") ? " (required)" : "";
    return [
      [`${kind} algo`, `${algorithm}${key === undefined ? "" : `:${key}`}${required}`],
      [`${kind} padding`, fit.text(node, "padding") ?? false],
      [`${kind} value`, value && hexOfBytes(value)],
      ["Timestamp", key !== undefined && timeOf(fit, node)],
    ];
  });
}

/** `address` is the FIT's. */
export function describeFitImage(fit: Fit, address: number, image: FitImage): string {
  const { node, type = "", data, load } = image;
  const isOneOf = (types: string) => ["kernel", "ramdisk", ...types.split(" ")].includes(type);
  return table(5, [
    ["Description", fit.text(node, "description")],
    ["Created", timeOf(fit, ROOT)],
    ["Type", imageTypes.titleOf(type)],
    ["Compression", compressions.titleOf(image.compression)],
    ["Data Start", showAddress(data && address + data.offset)],
    ["Data Size", data && showSize(data.size)],
    ["Architecture", isOneOf("standalone firmware flat_dt") && processors.titleOf(image.arch)],
    ["OS", isOneOf("firmware") && systems.titleOf(image.os)],
    [
      "Load Address",
      (isOneOf("standalone firmware fpga") || (type === "flat_dt" && load !== undefined)) && showAddress(load),
    ],
    ["Entry Point", isOneOf("standalone") && showAddress(image.entry)],
    ...proofRows(fit, node),
  ]);
}

function describeConfiguration(shell: Shell, fit: Fit, node: TreeNode): string {
  const list = (label: string, name: string) => fit.texts(node, name).map((text, i): Row => [i ? "" : label, text]);
  return table(5, [
    ["Description", fit.text(node, "description")],
    ["Kernel", fit.text(node, "kernel")],
    ["Init Ramdisk", fit.text(node, "ramdisk") ?? false],
    ["Firmware", fit.text(node, "firmware") ?? false],
    ...list("FDT", "fdt"),
    ...(shell.has("newer-boot-messages") ? list("Compatible", "compatible") : []),
    ["FPGA", fit.text(node, "fpga") ?? false],
    ...list("Loadables", "loadables"),
    ...proofRows(fit, node),
  ]);
}

export function describeFit(shell: Shell, fit: Fit, address: number): string {
  const chosen = fit.defaultOf("/configurations");
  return [
    table(
      3,
      [
        ["FIT description", fit.text(ROOT, "description")],
        ["Created", timeOf(fit, ROOT)],
      ],
      17,
    ),
    ...fit.images().map((image, i) => `    Image ${i} (${image.name})\n${describeFitImage(fit, address, image)}`),
    chosen === undefined ? "" : `    Default Configuration: '${chosen}'\n`,
    ...fit
      .configurations()
      .map((node, i) => `    Configuration ${i} (${fit.nameOf(node)})\n${describeConfiguration(shell, fit, node)}`),
  ].join("");
}
