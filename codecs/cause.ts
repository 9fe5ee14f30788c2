/** Cause values of Q.850 and GSM 04.08 10.5.4.11, which agree on all of these. */
export const CAUSE = {
  unassignedNumber: 1,
  noRouteToDestination: 3,
  normalClearing: 16,
  userBusy: 17,
  noUserResponding: 18,
  noAnswer: 19,
  callRejected: 21,
  numberChanged: 22,
  destinationOutOfOrder: 27,
  invalidNumberFormat: 28,
  facilityRejected: 29,
  normalUnspecified: 31,
  noCircuitAvailable: 34,
  networkOutOfOrder: 38,
  temporaryFailure: 41,
  switchingEquipmentCongestion: 42,
  resourceUnavailable: 47,
  bearerCapabilityNotAuthorized: 57,
  bearerCapabilityNotAvailable: 58,
  serviceNotAvailable: 63,
  bearerServiceNotImplemented: 65,
  serviceNotImplemented: 79,
  invalidTransactionIdentifier: 81,
  incompatibleDestination: 88,
  invalidMandatoryInformation: 96,
  recoveryOnTimerExpiry: 102,
  protocolError: 111,
  interworking: 127,
} as const;

/** Why a call ends: the value for the network, and a sentence for the operator. */
export interface Cause {
  readonly value: number;
  readonly reason: string;
}

/** A cause value in words. */
export function causeName(value: number): string {
  const name = Object.entries(CAUSE).find(([, known]) => known === value)?.[0];
  return name?.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) ?? "see Q.850";
}
