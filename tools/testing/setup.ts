import fc from "fast-check";

// Property tests are repeatable. TEST_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1) });
