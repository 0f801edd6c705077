export { copyToFlash, flashCommands } from "./parallel/commands.ts";
export { flashEnvironment } from "./parallel/environment.ts";
export type { FindPartition } from "./partitions.ts";
export { spiEnvironment } from "./spi/environment.ts";
export { sfCommand } from "./spi/sf.ts";
export { SpiSocket } from "./spi/socket.ts";
