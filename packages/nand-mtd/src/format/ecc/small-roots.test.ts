import { expect, test } from "vitest";
import { Field } from "./field.ts";
import { SmallRoots } from "./small-roots.ts";

// The order of GF(16) is a multiple of three and that of GF(8) is not, which matters to cube roots.
test.each([0x13, 0xb])("every equation up to the fourth degree is solved as by trying all of field %i", (modulus) => {
  const field = new Field(modulus);
  const [solver, roots, wrong] = [new SmallRoots(field), new Int32Array(4), []];
  const elements = [...field.exp.slice(0, field.order).sort()];
  for (let degree = 1; degree <= 4; degree++) {
    for (let terms = 0; terms < 1 << (field.degree * degree); terms++) {
      const polynomial = new Uint16Array(degree + 1).map((_, i) =>
        i ? (terms >> (field.degree * (i - 1))) & field.order : 1,
      );
      const tried = elements.filter((x) => polynomial.reduce((sum, term) => field.multiply(sum, x) ^ term) === 0);
      const solved = solver.solve(polynomial, degree, roots, 0) ? roots.slice(0, degree).sort() : [];
      if (solved.join() !== (tried.length === degree ? tried.join() : "")) wrong.push(polynomial.join());
    }
  }
  expect(wrong).toEqual([]);
});
