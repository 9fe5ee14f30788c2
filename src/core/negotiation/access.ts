/** What the way to the mobile can carry. Negotiation is told this, so that no adapter holds a bearer rule. */
export interface Access {
  /** As the operator knows it, for the reasons of refusals. */
  readonly name: string;
  /** Why it carries no data calls at all, if that is so. */
  readonly noData?: string;
}
