export { type DevicePath, fileNode, formatPath, type PathNode, partitionNode } from "./format/device-path.ts";
export { encodeLoadOption, type LoadOption, readLoadOption } from "./format/load-option.ts";
export { encodePe, MACHINES, type PeImage, type PeOptions, type PeSection, readPe } from "./format/pe.ts";
export { encodeVariableFile, readVariableFile, type Variable } from "./format/variable-file.ts";
