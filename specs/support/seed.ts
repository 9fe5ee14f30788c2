import fc from "fast-check";

// A fixed seed keeps a failure repeatable. SEED=n explores other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 907) });
