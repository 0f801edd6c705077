export const diagnosticDifferences = {
  "versioned-trace": {
    in: ["2026.07"],
    about: "`trace calls` writes the versioned format, `trace stats` shows the buffer, and `trace wipe` exists.",
    otherwise: "`trace calls` writes the older format, and there is no `trace wipe`.",
  },
  "ramoops-root-cells": {
    in: ["2026.07"],
    about: "The `reserved-memory` node that is added for ramoops takes its cell sizes from the root.",
    otherwise: "It has two cells for each, so Linux reserves nothing where the root has one.",
  },
} as const;
