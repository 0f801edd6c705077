export {
  AddressSpace,
  type AddressSpaceOptions,
  type BusAccess,
  formatBusAccess,
  type Mapping,
} from "./address-space.ts";
export { type Alarm, Clock, MICROSECOND, MILLISECOND, SECOND } from "./clock.ts";
export { type AccessSize, type Address, type Bus, BusError, type Device } from "./device.ts";
export { defineFinding, type Finding, type FindingKind, type Report } from "./finding.ts";
export { Layout, type Placement } from "./layout.ts";
export { Line } from "./line.ts";
export type { Load, Span } from "./origins.ts";
export type { SavedPages } from "./pages.ts";
export { type Fields, RegisterPort } from "./port.ts";
export { Ram, type RamOptions, type RamState } from "./ram.ts";
export {
  type Cell,
  defineRegisters,
  type Field,
  type FieldAccess,
  type FieldSpec,
  RegisterFile,
  type RegisterHooks,
  type RegisterMap,
  type RegisterSpec,
  type Registers,
} from "./registers.ts";
export { decodeState, encodeState, type StateFormat, type Stateful } from "./state.ts";
export {
  type Cut,
  PowerCut,
  Storage,
  type StorageOperation,
  type StorageOptions,
  type StorageWatcher,
} from "./storage.ts";
