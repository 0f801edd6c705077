export type { BubtBoard } from "./board.ts";
export { runBootRom } from "./boot-rom.ts";
export { bubtCommand } from "./bubt.ts";
