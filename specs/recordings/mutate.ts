import fc from "fast-check";

/** One of the files with bytes overwritten and perhaps cut short, or with noise after its first bytes. */
export function damaged(...files) {
  const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255));
  return fc.constantFrom(...files).chain((file) => {
    const edits = fc.array(fc.tuple(fc.nat(file.length - 1), byte), { maxLength: 6 });
    return fc.oneof(
      fc.tuple(edits, fc.option(fc.nat(file.length), { nil: undefined, freq: 2 })).map(([changes, end]) => {
        const copy = Uint8Array.from(file);
        for (const [at, value] of changes) copy[at] = value;
        return copy.slice(0, end);
      }),
      fc
        .tuple(fc.nat(file.length), fc.uint8Array({ maxLength: 200, size: "max" }))
        .map(([kept, noise]) => Uint8Array.from([...file.subarray(0, kept), ...noise])),
    );
  });
}
