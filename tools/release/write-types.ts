import { writeDeclarations } from "./declarations.ts";

writeDeclarations();
