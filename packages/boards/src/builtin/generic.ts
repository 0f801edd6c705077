import type { BoardDescription } from "../description.ts";

export const genericArm64: BoardDescription = {
  name: "generic-arm64",
  about: "A 64-bit Arm board that boots as distributions expect",
  architecture: "arm64",
  ram: [{ base: 0x4000_0000, size: 0x8000_0000 }],
  reserved: 64 << 20,
  loadAddress: 0x4020_0000,
  bootCount: "environment",
};

export const genericArm: BoardDescription = {
  ...genericArm64,
  name: "generic-arm",
  about: "A 32-bit Arm board that boots as distributions expect",
  architecture: "arm",
  ram: [{ base: 0x4000_0000, size: 0x4000_0000 }],
};
