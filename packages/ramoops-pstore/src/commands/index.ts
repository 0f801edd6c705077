export { pstoreCommand } from "./pstore.ts";
export type { PstoreSetup } from "./records.ts";
