// What a modem or a listener is made with. The loader has checked it.

/** In the order of MODULATIONS in the loader. */
export enum Modulation {
  V21,
  V23,
  V22,
  V22bis,
  V32,
  V32bis,
  V26ter,
}

export class Settings {
  constructor(
    /** A bit for each `Modulation` that may be used. With more than one, the modem autobauds. */
    readonly modulations: i32,
    /** The role of the modem, or of the sender that a listener follows. */
    readonly caller: bool,
    readonly payloadBits: i32,
    readonly minRate: i32,
    readonly maxRate: i32,
    readonly guardHz: i32,
    readonly manual: bool,
  ) {}

  allows(modulation: Modulation): bool {
    return (this.modulations & (1 << modulation)) !== 0;
  }

  allowsRate(rate: i32): bool {
    return rate >= this.minRate && rate <= this.maxRate;
  }
}
