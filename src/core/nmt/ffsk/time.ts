/** The modem counts time in thirds of a sample, which makes a bit at 1200 baud a whole number. */

export const THIRDS = 3;
export const BIT = 20;
