import * as E from "fp-ts/lib/Either.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";

/** The gateway cannot serve it, whoever asks. */
export function notImplemented(reason: string): E.Either<Cause, never> {
  return E.left({ value: CAUSE.bearerServiceNotImplemented, reason });
}

/** Each end could be served, but not with the other. */
export function incompatible(reason: string): E.Either<Cause, never> {
  return E.left({ value: CAUSE.incompatibleDestination, reason });
}
