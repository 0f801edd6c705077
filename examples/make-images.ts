import { join } from "node:path";
import { makeImages } from "./images.ts";

makeImages(join(import.meta.dirname, "images"));
