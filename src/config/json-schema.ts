/** The JSON Schema for editors: the decoders' shapes, with the manual's descriptions. */

import { readKeyTables } from "./key-tables.js";
import { configKeys } from "./schema.js";
import type { Shape } from "./shapes.js";

/** With a peer, `mobile.mncc` is optional. `SOME_ACCESS` is the whole rule. */
const WITH_A_PEER = { mobile: { peers: { any: null } } };

const having = (key: string, value: object = {}): object => ({
  type: "object",
  properties: { [key]: value },
  required: [key],
});

const SOME_ACCESS = {
  if: having("nmt"),
  else: having("mobile", { if: having("peers"), else: having("mncc") }),
};

export function jsonSchema(): object {
  const textFor = readKeyTables();

  function described(shape: Shape, path: readonly string[]): Shape {
    const { anyOf, items, properties, additionalProperties } = shape;
    const property = ([key, value]: [string, Shape]): [string, Shape] => {
      const description = textFor([...path, key])?.replace(/`|\*\*/g, "");
      return [key, { ...(description && { description }), ...described(value, [...path, key]) }];
    };
    return {
      ...shape,
      ...(anyOf && { anyOf: anyOf.map((one) => described(one, path)) }),
      ...(items && { items: described(items, path) }),
      ...(properties && { properties: Object.fromEntries(Object.entries(properties).map(property)) }),
      ...(additionalProperties && {
        additionalProperties: described(additionalProperties, [...path, "NAME"]),
      }),
    };
  }

  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    ...described(configKeys(WITH_A_PEER, ".").shape, []),
    ...SOME_ACCESS,
  };
}
