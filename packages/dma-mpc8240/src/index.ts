export {
  type BuildOptions,
  DmaDriver,
  type DmaEvent,
  type DmaHandlers,
  type DmaLocation,
  type DmaResult,
} from "./driver/driver.ts";
export { type Descriptor, encodeDescriptor, type Link, type Segment, type TransferType } from "./format/descriptor.ts";
export { DmaChannel, type DmaChannelOptions, type DmaChannelState, type Pacer } from "./model/channel.ts";
export { dmaRegisters } from "./model/registers.ts";
